"""Pictures and sounds for the person in the cap."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import AfterValidator, Field

from brainloop.codes import Code
from brainloop.media import PICTURES, SOUNDS, check_name
from brainloop.settings import BaseSettings
from brainloop_processing.items import Event, Notice
from brainloop_processing.nodes.events import MAX_CODES, Bounded
from brainloop_processing.nodes.views import LiveView, Quota

CUES_A_SECOND = 20


class Cue(BaseSettings):
    event: Bounded
    """The code that brings this cue on."""
    picture: Annotated[str, AfterValidator(lambda name: check_name(name, PICTURES))] | None = None
    """blank, cross, left, right, up, down, circle, or the name of an uploaded image. By default it stays as it is."""
    sound: Annotated[str, AfterValidator(lambda name: check_name(name, SOUNDS))] | None = None
    """beep, low-beep, double-beep, or the name of an uploaded sound."""
    text: str = Field(default="", max_length=200)
    """Shown under the picture."""


class Cues(LiveView):
    """Shows a picture or plays a sound at events. The default suits the Graz protocol."""

    name = "cue"
    many = ("events",)

    class Settings(BaseSettings):
        cues: list[Cue] = Field(
            [
                Cue(event=Code.CROSS_ON_SCREEN, picture="cross", sound="beep"),
                Cue(event=Code.LEFT, picture="left"),
                Cue(event=Code.RIGHT, picture="right"),
                Cue(event=Code.END_OF_TRIAL, picture="blank"),
            ],
            min_length=1,
            max_length=MAX_CODES,
        )
        """What to show or play at each event."""

    def reset(self) -> None:
        self._frames = Quota(1.0, CUES_A_SECOND)

    def on_events(self, event: Event) -> Iterator[Notice]:
        for cue in self.settings.cues:
            if cue.event == event.code and self._frames.allows(event.onset):
                yield self.show(event.time, picture=cue.picture, sound=cue.sound, text=cue.text)
