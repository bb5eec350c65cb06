import io
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainloop import BrainloopError
from brainloop.text import parse_yaml
from brainloop_processing import offline, scenario
from brainloop_processing.graph import Graph
from brainloop_processing.model import Model

GOOD = """format: 1
name: café
nodes:
  eeg: {type: source}
  filter: {type: bandpass, settings: {band: [1, 20]}, inputs: {signal: eeg}}
"""


def build(text):
    return Graph(scenario.parse(parse_yaml(text, "mine.yaml"), "mine.yaml"), {})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_a_scenario_reads_the_same_however_it_was_saved(encoding):
    assert build(GOOD.replace("\n", "\r\n").encode(encoding)).scenario == build(GOOD).scenario


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format: 1", "format: 2", "Upgrade brainloop"),
        ("format: 1", "", "format: 1"),
        ("bandpass", "bandpas", "node filter: There is no node 'bandpas'. Did you mean 'bandpass'"),
        ("[1, 20]", "[20, 1]", "lower one first"),
        ("[1, 20]", "$band", "no parameter 'band'"),
        ("band:", "bend:", "no setting 'bend'"),
        ("signal: eeg", "signal: filter", "loop: filter -> filter"),
        ("signal: eeg", "", "input signal is not linked"),
        ("signal: eeg", "signal: [eeg, eeg]", "takes one link"),
        ("  eeg: {type: source}", "  eeg: {type: select}", "input events is not linked"),
        ("  filter:", "  out: {type: output, inputs: {scores: eeg}}\n  filter:", "takes scores, but eeg gives"),
        ("  filter:", "  eeg:", "line 5 is not valid YAML: 'eeg' stands twice"),
        ("  filter:", "\tfilter:", "Indent with spaces"),
        ("café", "!!python/object/apply:os.getcwd []", "not valid YAML"),
        ("café", "&a [*a]", "over the limit"),
        ("café", "x" * 300_000, "over the limit"),
    ],
    ids=lambda value: value[:24],
)
def test_a_wrong_scenario_names_its_fault(old, new, cause):
    with pytest.raises(BrainloopError) as error:
        build(GOOD.replace(old, new))
    assert cause in str(error.value)


def test_a_model_survives_saving(p300_model, p300_test):
    loaded = Model.from_bytes(p300_model.to_bytes())
    assert offline.predict(loaded, p300_test) == offline.predict(p300_model, p300_test)
    assert (loaded.sfreq, loaded.ch_names) == (512, p300_test.ch_names)


def test_a_model_refuses_settings_that_it_was_not_trained_with(p300_model):
    with pytest.raises(BrainloopError, match=r"Train a new one for band=\[2, 10\]"):
        Graph.from_model(p300_model, {"band": [2, 10]})


@given(share=st.floats(0, 0.999))
def test_a_cut_model_is_refused(p300_model, share):
    content = p300_model.to_bytes()
    with pytest.raises(BrainloopError, match="not a whole brainloop model"):
        Model.from_bytes(content[: int(share * len(content))])


def test_a_model_never_unpickles(p300_model):
    pickled, tampered = io.BytesIO(), io.BytesIO()
    np.save(pickled, np.array([{}], dtype=object))
    with zipfile.ZipFile(io.BytesIO(p300_model.to_bytes())) as old, zipfile.ZipFile(tampered, "w") as new:
        for name in old.namelist():
            new.writestr(name, pickled.getvalue() if name == "0.npy" else old.read(name))
    with pytest.raises(BrainloopError, match="allow_pickle"):
        Model.from_bytes(tampered.getvalue())
