from contextlib import closing
from dataclasses import replace

from simulated import p300_recording

from brainloop import Code
from brainloop.journal import Journal
from brainloop.messages import Run
from brainloop_games.games.brain_invaders import team
from brainloop_processing import offline, scenario
from brainloop_processing.graph import Graph
from brainloop_processing.items import Decision
from brainloop_processing.nodes.selection import Select
from brainloop_processing.recovery import Recovery
from brainloop_recordings import Marker


def session(repetitions, seed):
    return p300_recording(repetitions, seed, sfreq=128, channels=["Cz", "Pz", "P7", "P8"])


def test_two_adapting_players_get_their_evidence_back_exactly(tmp_path, monkeypatch):
    model = offline.train(scenario.parse(team.scenario(2, True), "team"), {"decoder": "mdm"}, [session(6, 1)])
    played = session(5, 2)
    fourth = [at for at, marker in enumerate(played.markers) if marker.code == Code.SEGMENT_START][3]
    trial = Marker(played.markers[fourth].sample - 1, str(int(Code.TRIAL_START)))
    played = replace(played, markers=[*played.markers[:fourth], trial, *played.markers[fourth:]])

    def attach(recovery, **run):
        graph = Graph.from_model(model, {"mode": "adaptive"})
        return recovery.attach(graph, Run(id="run", sources=[], **run), print)

    with closing(Journal(tmp_path / "journal", "run")) as journal:
        lost = attach(recovery := Recovery(journal))
        list(offline.run(lost, played))
        recovery.write()
        restarted = attach(Recovery(journal), resume={})

    # The next repetition comes through a join node with a new clock, and adds to the evidence of the last two.
    monkeypatch.setattr(Select, "reset", lambda self: None)
    expected, got = (
        [item for item in offline.run(graph, session(1, 3)) if isinstance(item, Decision)]
        for graph in (lost, restarted)
    )
    assert got[0].repetitions == 3 and got[0].evidence == expected[0].evidence
