"""Flashes the photodiode patch for `brainloop timing`."""

from typing import Any

from pydantic import Field

from brainloop.codes import Code
from brainloop.messages import Cue, Stim
from brainloop.settings import BaseSettings
from brainloop_games.game import Game, Plan
from brainloop_games.stage import Stage, Stimulus

FLASHES_AT_ONCE = 10
FLASH_SECONDS = 0.1
GAP_SECONDS = (0.45, 0.6)  # Uneven, so that flashes keep in step with neither frames nor samples.


class TimingCheck(Game):
    """Not a game: flashes a corner of the screen for a photodiode. Run it with `brainloop timing`."""

    name = "timing-check"
    title = "Timing check"

    class Settings(BaseSettings):
        flashes: int = Field(100, ge=5, le=5000)
        lead_in: float = Field(10.0, ge=1, le=600)
        """Seconds to place the photodiode, while the clock fit settles."""

    def plan(self) -> Plan:
        return Plan(scenario=None)

    def play(self, stage: Stage, calibrate: bool) -> dict[str, Any]:
        total, done, tried = self.settings.flashes, 0, 0
        stage.show({"done": 0, "total": total, "placing": True}, self.settings.lead_in)
        while done < total:
            count = min(FLASHES_AT_ONCE, total - done)
            times = [0.0, *self.rng.uniform(*GAP_SECONDS, count).cumsum().tolist()]
            stimuli = [
                Stimulus(Cue(at=at, duration=FLASH_SECONDS, show={}), [Stim(code=Code.VISUAL_STIMULATION_START)])
                for at in times[:-1]
            ]
            tried += count
            if stage.present({"done": done, "total": total, "placing": False}, times[-1], stimuli):
                done += count
                stage.progress("Flashing", done, total)
        scene = {"done": total, "total": total, "placing": False}
        stage.show(scene, 1.0)
        display = stage.wait_until_ready(scene)
        return {"success_rate": done / tried, "display": display.name, "refresh_rate": display.refresh_rate}
