"""Games in which a player's EEG is lost or spoilt."""

from dataclasses import replace

import numpy as np
from devices import CytonBoard
from simulated import p300_recording, save_fif
from stacks import of_type, receive_until

from brainloop import Code, Decision, Event
from brainloop.messages import Hold, Outcome, Schedule

MONTAGE = ["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"]


def test_play_goes_on_while_a_players_amplifier_is_unplugged(stack, tmp_path):
    def until(kind, matches):
        return receive_until(bus, lambda message: isinstance(message, kind) and matches(message))

    def whole_repetition():
        heard = until(Event, lambda event: event.code == Code.SEGMENT_START)
        return heard + until(Decision, lambda decision: True)

    settings = {"players": 2, "decoder": "toeplitz-lda", "simulator.sfreq": 128, "simulator.channels": MONTAGE}
    calibration = settings | {"levels": 0, "calibration_repetitions": 6}
    model = stack.wait_for_run(stack.start(game="brain-invaders", headless=True, settings=calibration))["model"]
    board, bus = CytonBoard(tmp_path / "tty"), stack.bus("hold", "schedule", "event", "decision")
    sources = [{"driver": "simulator"}, {"driver": "cyton", "settings": {"port": str(board.path)}}]
    stack.start(
        game="brain-invaders", headless=True, model=model, sources=sources, settings=settings | {"confidence": 1}
    )
    until(Event, lambda event: event.code == Code.NON_TARGET)
    board.unplug()
    until(Hold, lambda hold: hold.reason)
    alone = whole_repetition()
    board.plug()
    until(Hold, lambda hold: not hold.reason)
    together = whole_repetition()
    board.unplug()
    assert not any(schedule.paused for schedule in of_type(Schedule, alone + together))
    assert alone[-1].item is not None and together[-1].item is not None


def test_an_artefact_pauses_a_game_until_it_is_over(stack, tmp_path):
    recording = p300_recording(16, seed=1, sfreq=128, channels=MONTAGE)
    data = recording.data.copy()
    data[36 * 128 : 44 * 128] += np.random.default_rng(0).normal(0, 200e-6, (8 * 128, len(MONTAGE)))
    file = save_fif(replace(recording, data=data), tmp_path / "chewing_raw.fif")
    stack.api.put(f"/recordings/{file.name}", content=file.read_bytes()).raise_for_status()
    bus = stack.bus("schedule", "decision", "outcome")
    settings = {"decoder": "toeplitz-lda", "calibration_repetitions": 8, "artefacts": "pause"}
    stack.play("brain-invaders", sources=[{"driver": "replay", "settings": {"file": file.name}}], settings=settings)
    heard = receive_until(bus, lambda message: isinstance(message, Outcome))
    pause = next(at for at, message in enumerate(heard) if "is disturbed" in (getattr(message, "paused", "") or ""))
    assert of_type(Decision, heard[pause:])[-1].item is not None
