"""Readers and writers of EEG files."""

from brainloop_recordings.options import Options, split_settings
from brainloop_recordings.reading import read
from brainloop_recordings.recording import Marker, Recording

__all__ = ["Marker", "Options", "Recording", "read", "split_settings"]
