"""Readers and writers of EEG files."""

from brainloop_recordings.reading import read
from brainloop_recordings.recording import Marker, Recording

__all__ = ["Marker", "Recording", "read"]
