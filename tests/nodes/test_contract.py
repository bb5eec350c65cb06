"""What every registered node must do. A node that cannot be built or made to answer here fails."""

import dataclasses
import json
from functools import cache

import numpy as np
import pytest
from simulated import save_fif

from brainloop import Code, Message, plugins, wire
from brainloop.settings import validate
from brainloop_processing import items
from brainloop_processing.items import Control, Decision, Event, Notice, Score, Signal
from brainloop_processing.node import Learner, Node
from brainloop_processing.nodes.ends import Source
from brainloop_processing.nodes.epochs import Epochs
from brainloop_processing.nodes.features import PowerSpectrum
from brainloop_processing.nodes.power import BandPower
from brainloop_processing.nodes.team import TeamEpoch
from brainloop_processing.nodes.windows import Windows
from brainloop_recordings import Marker, Recording, read

NODES = plugins.discover("node", Node)
SFREQ, SECONDS = 160.0, 17
CHANNELS = ["Fp1", "F3", "FC3", "C5", "C3", "C1", "CP3", "Cz", "C4", "Pz", "O1", "O2"]
FLASHES = (Code.TARGET, Code.NON_TARGET)

SETTINGS = {
    "align": {"patience": 5},
    "bandpass": {"band": [8, 30]},
    "channels": {"keep": ["cz", "C3"]},
    "crop": {"low": 0, "high": 50},
    "cue": {"cues": [{"event": "Target", "picture": "cross"}]},
    "decimate": {"sfreq": 50},
    "epochs": {"labels": FLASHES, "window": [-0.1, 0.5]},
    "erp-bandpass": {"band": [1, 20]},
    "file-in": {"file": "given_raw.fif"},
    "formula": {"formula": "log(x) - mean(x) / x + t"},
    "ica": {"components": 4, "seconds": 10},
    "imagery-classifier": {"decoder": "csp-lda"},
    "join": {"streams": ["p1", "p2"]},
    "matrix": {"weights": [[1, -1]], "channels": ["C3", "C4"]},
    "movements": {"starts": ["TrialStart"], "stops": ["SegmentStop"]},
    "resample": {"sfreq": 70},
    "rest-threshold": {"rest": [0, 17]},
    "ssvep-classifier": {"frequencies": [10], "window": [0, 0.6], "live_window": 0.5},
    "ssvep-epochs": {"frequencies": [10], "window": [0, 0.6]},
    "threshold": {"level": 2e-5},
    "vote": {"count": 2},
}
"""Where the defaults are not enough to make a node work on this EEG."""
LABELS = {"ssvep-classifier": (0x8100, 0x8101), "ssvep-epochs": (0x8100, 0x8101)}
"""For nodes that know other classes than target and non-target."""


def eeg(damaged=False):
    data = np.random.default_rng(0).laplace(0, 1e-5, (int(SECONDS * SFREQ), len(CHANNELS)))
    if damaged:
        data[:5] = data[700:1000] = data[1500:, 4] = np.nan
        data[1200, 2] = np.inf
    return data


def events(labels):
    for trial in range(6):
        start = 1.003 + 2.5 * trial
        yield Event(Code.TRIAL_START, start, start)
        yield Event(Code.SEGMENT_START, start, start)
        for flash, code in enumerate(labels):
            yield Event(code, start + flash + 0.1, start + flash + 0.1, items=[flash])
        yield Event(Code.SEGMENT_STOP, start + 2.2, start + 2.2)


def chunk(data, start):
    return Signal(data, start, SFREQ, CHANNELS, np.zeros(len(data)), time=start / SFREQ, period=1 / SFREQ)


@cache
def stream(labels, sizes, damaged=False):
    """Items of every kind in the order in which a graph would bring them, with the signal in chunks of these sizes."""
    data, waiting, start, flow = eeg(damaged), list(events(labels)), 0, []
    source, windows = Source(Source.Settings()), Windows(Windows.Settings(step=0.25))
    epochs = Epochs(Epochs.Settings(labels=labels, window=(0, 0.6)))
    describers = [BandPower(BandPower.Settings()), PowerSpectrum(PowerSpectrum.Settings())]
    for size in sizes * len(data):
        if start >= len(data):
            break
        made = []
        while waiting and waiting[0].onset * SFREQ < start + size:
            made += epochs.on_events(waiting.pop(0))
        for signal in source.on_signal(chunk(data[start : start + size], start)) if size else [chunk(data[:0], start)]:
            made += [signal, *epochs.on_signal(signal), *windows.on_signal(signal)]
        start += size
        for item in sorted(made, key=due):
            flow.append(item)
            if item.kind in ("epochs", "windows"):
                flow += [
                    new
                    for node in describers
                    for new in getattr(node, f"on_{item.kind}")(item)
                    if new.kind != "controls"
                ]
                flow += conclusions(item, labels)
    return flow


def due(item):
    """Sorting by this gives trials and windows one order for any chunks."""
    if item.kind == "epochs":
        return item.event.onset + 0.6
    return getattr(item, "onset", -1)


def conclusions(item, labels):
    value = float(item.data[0, -1]) * 1e5
    if item.kind == "windows":
        return [Control(item.onset, item.time, abs(value), labels[value > 0], {labels[0]: -value, labels[1]: value})]
    return [
        item.event,
        TeamEpoch.of(item.event, {1: item.data[:6], 2: item.data[6:]}, item.sfreq),
        Score(item.event, value, labels[value > 0], item.missing),
        Decision(item.event, int(value > 0), 1, [0, 1], [-value, value]),
    ]


def build(name):
    node = NODES[name](validate(NODES[name].Settings, SETTINGS.get(name, {}), name))
    node.label = name
    return node


def feed(node, flow, ports):
    given = []
    if streams := getattr(node.settings, "streams", None):
        flow = [on_stream(item, name) for item in flow for name in streams]
    for item in flow:
        for port, kind in node.inputs().items():
            if kind == item.kind and port in ports:
                before = repr(item) if kind == "events" else [array.copy() for array in arrays(item)]
                given += getattr(node, f"on_{port}")(item) or ()
                np.testing.assert_equal(
                    repr(item) if kind == "events" else arrays(item), before, "it changed its input"
                )
    return given + list(node.finish())


def on_stream(item, name):
    if item.kind == "epochs":
        return dataclasses.replace(item, event=on_stream(item.event, name))
    return dataclasses.replace(item, stream=name) if hasattr(item, "stream") else item


def arrays(item):
    return [value for value in vars(item).values() if isinstance(value, np.ndarray)]


def train(node, flow):
    feed(node, flow, node.inputs())
    feed(node, [Event(Code.TRAIN, SECONDS, SECONDS)], node.inputs())
    assert node.trained, "it cannot be trained here"
    node.reset()
    return node


@cache
def learnt(name):
    return train(build(name), stream(LABELS.get(name, FLASHES), (160,))).state()


def ready(name):
    node = build(name)
    if isinstance(node, Learner):
        node.restore(learnt(name))
    return node


def plain(value):
    if dataclasses.is_dataclass(value):
        return plain(vars(value))
    if isinstance(value, dict):
        return [entry for key, part in value.items() for entry in (str(key), *plain(part))]
    if isinstance(value, list | tuple | np.ndarray):
        return np.ravel(value).tolist() if isinstance(value, np.ndarray) else [x for part in value for x in plain(part)]
    return [value]


def summary(given):
    """Each sort of output by itself, with a signal's chunks put together."""
    sorts = {}
    for item in given:
        if isinstance(item, Signal):
            at = np.arange(len(item.data))
            rows = np.column_stack([item.start + at, item.time + at * item.period, item.missing, item.data * 1e6])
            sorts.setdefault(f"signal {item.sfreq} {item.ch_names}", []).extend(rows.ravel().tolist())
        elif isinstance(item, Notice):
            fields = getattr(item.message, "data", None)
            sort = f"{item.message.type} {sorted(fields) if isinstance(fields, dict) else ''}"
            sorts.setdefault(sort, []).extend(plain(item))
        else:
            # Trials and running windows keep their own order, but may overtake each other.
            sorts.setdefault(f"{item.kind} {getattr(item, 'event', None) is None}", []).extend(plain(item))
    return {
        sort: ([x for x in values if not isinstance(x, float)], np.array([x for x in values if isinstance(x, float)]))
        for sort, values in sorts.items()
        if values
    }


def assert_same(given, expected):
    assert given.keys() == expected.keys()
    for sort, (others, numbers) in expected.items():
        assert given[sort][0] == others, sort
        np.testing.assert_allclose(given[sort][1], numbers, rtol=1e-6, atol=1e-11, err_msg=sort)


def linkings(node):
    """Each way to link a node: what it needs, with each other input in turn."""
    needed = [port for port in node.inputs() if port not in node.optional]
    return [[*needed, port] for port in node.optional] or [needed]


@pytest.fixture(scope="module")
def data_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    (folder / "recordings").mkdir()
    markers = [Marker(200, "Target"), Marker(700, "Left")]
    recording = Recording("", eeg(damaged=True)[:1100], 100.0, CHANNELS, ["eeg"] * len(CHANNELS), markers)
    save_fif(recording, folder / "recordings" / "given_raw.fif")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BRAINLOOP_DATA", str(folder))
        patch.delenv("BRAINLOOP_REPLAY_FOLDER", raising=False)
        yield folder


def results(node, flow, ports, folder):
    """What it gives, and what it writes."""
    given = feed(node, flow, ports)
    for file in sorted(folder.glob("recordings/file-out/*")):
        if file.suffix == ".xdf":
            given.append(chunk(read(file).data, 0))
        else:
            given.append(Event(0, 0.0, 0.0, ref=file.read_text()))
        file.unlink()
    return given


@pytest.mark.parametrize("name", NODES)
def test_the_contract(name, data_folder):
    kind, labels, seen = NODES[name], LABELS.get(name, FLASHES), set()
    assert kind.__doc__ and kind.category != Node.category
    json.dumps(plugins.describe(kind))
    assert set(kind.inputs().values()) <= {item.kind for item in stream(labels, (160,))} | {Notice.kind}

    for ports in linkings(kind):
        node = ready(name)
        assert not feed(node, [], ports), "it gives something for no input"
        node.reset()
        given = results(node, stream(labels, (160,)), ports, data_folder)
        expected = summary(given)
        seen |= {item.kind for item in given}
        for notice in (item for item in given[:20] if isinstance(item, Notice)):
            assert isinstance(wire.decode(wire.encode(notice.message, "test", 1)), Message)

        # Other chunks, some of them empty and one of them first.
        assert_same(summary(results(ready(name), stream(labels, (0, 1, 37, 0, 2, 333)), ports, data_folder)), expected)

        node.reset()
        for _, numbers in summary(results(node, stream(labels, (160,), damaged=True), ports, data_folder)).values():
            assert np.isfinite(numbers).all(), "NaN got through"

        node.reset()
        assert_same(summary(results(node, stream(labels, (160,)), ports, data_folder)), expected)

    # The graph itself takes what reaches `output`.
    assert name == "output" or (seen and seen >= set(kind.outputs())), "it was not exercised: add it to SETTINGS"
    assert not kind.outputs() or seen <= set(kind.outputs())


@pytest.mark.parametrize("name", [name for name, kind in NODES.items() if issubclass(kind, Learner)])
def test_learning_ignores_chunks_and_survives_nan(name):
    labels = LABELS.get(name, FLASHES)
    state = train(build(name), stream(labels, (0, 1, 37, 0, 2, 333))).state()
    assert_same(summary_of_state(state), summary_of_state(learnt(name)))
    state = train(build(name), stream(labels, (160,), damaged=True)).state()
    assert all(np.isfinite(numbers).all() for _, numbers in summary_of_state(state).values())


def summary_of_state(state):
    return {
        key: (array.shape, array) if array.dtype.kind == "f" else (array.tolist(), 0) for key, array in state.items()
    }


def test_every_kind_of_item_is_tried():
    kinds = {kind.kind for kind in items.Item.__subclasses__()}
    assert {item.kind for item in stream(FLASHES, (160,))} == kinds - {Notice.kind}


def test_no_node_hides_another_of_its_name():
    def descendants(kind):
        return {kind} | {found for child in kind.__subclasses__() for found in descendants(child)}

    built_in = [kind for kind in descendants(Node) if kind.__module__.startswith("brainloop_") and "name" in vars(kind)]
    assert sorted(kind.name for kind in built_in) == sorted({kind.name for kind in built_in})
