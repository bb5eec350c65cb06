"""Small graphs and recordings, for the tests of nodes."""

import numpy as np
import yaml

from brainloop import plugins
from brainloop.settings import validate
from brainloop_processing import scenario
from brainloop_processing.items import Signal
from brainloop_processing.node import Node

CAP_64 = (  # noqa: SIM905
    "Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 T7 C5 C3 C1 Cz C2 "
    "C4 C6 T8 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 P9 P7 P5 P3 P1 Pz P2 P4 P6 P8 P10 PO7 PO3 POz PO4 PO8 O1 Oz O2 TP9"
).split()


def make(name, **settings):
    kind = plugins.find("node", Node, name)
    node = kind(validate(kind.Settings, settings, name))
    node.label = name
    return node


def signal(data, sfreq=250.0, names=None, start=0):
    data = np.asarray(data, float).reshape(len(data), -1)
    names = names or ["C3", "Cz", "C4"][: data.shape[1]]
    return Signal(data, start, sfreq, names, np.zeros(len(data)), time=100 + start / sfreq, period=1 / sfreq)


def sine(frequency, seconds=4, sfreq=250.0):
    return np.sin(2 * np.pi * frequency * np.arange(round(seconds * sfreq)) / sfreq)


def content(nodes):
    """A scenario from the YAML of its nodes, which may use the source `eeg`."""
    return {"format": 1, "name": "mine", "nodes": {"eeg": {"type": "source"}, **yaml.safe_load(nodes)}}


def parsed(nodes):
    return scenario.parse(content(nodes), "The scenario")
