"""The course of a spelling session: calibration, then copying a text or writing freely."""

import math
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from brainloop.codes import Code
from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings
from brainloop_games.game import Game, Plan
from brainloop_games.games.speller.flashes import SpellerFlasher
from brainloop_games.games.speller.matrix import BACKSPACE, COPYING, END, WRITING, Matrix
from brainloop_games.oddball import Timing
from brainloop_games.stage import Stage

CONFIDENCE = 0.999
DEFAULT_TEXT = "HELLO BRAINLOOP"
DRAWN_LETTERS = 10
CUE_SECONDS = 2.5
RESULT_SECONDS = 1.5
BETWEEN_REPETITIONS_SECONDS = 0.7
"""In calibration: as long as a decision takes later, so that the flashes have the same rhythm."""
CALIBRATION_REPETITIONS_A_LETTER = 5
SIMULATED_TRIES_A_LETTER = 3


class Speller(Game):
    """Write by counting the flashes of the letter that you want."""

    name = "speller"
    title = "Speller"

    class Settings(BaseSettings):
        spelling: Literal["copy", "free"] = "copy"
        text: str | None = Field(None, min_length=1, max_length=1000)
        """What to copy or, in free spelling, what a simulated player tries to write."""
        matrix: list[str | list[str]] | None = None
        """Rows, each a text or a list of keys. _ is the space, <BS> the backspace, and <END> ends free spelling."""
        groups: Literal["row-column", "random"] = "row-column"
        repetitions: int = Field(12, ge=1, le=100)
        """The most for one letter. It stops earlier once the decoder is confident."""
        flash: float = Field(0.1, ge=0.03, le=1)
        """Seconds."""
        gap: float = Field(0.1, ge=0.02, le=1)
        """Seconds from the end of a flash to the next."""
        calibration_repetitions: int = Field(40, ge=2, le=400)
        calibration_only: bool = False

        @field_validator("matrix", mode="before")
        @classmethod
        def _is_a_matrix(cls, rows: Any) -> Any:
            return None if rows is None else Matrix.parse(rows).rows

        @field_validator("text", mode="before")
        @classmethod
        def _is_text(cls, text: Any) -> Any:
            if not isinstance(text, str | None):
                raise ValueError("""YAML did not read it as text; write --set "text='...'" with both quotes""")
            return text

        @model_validator(mode="after")
        def _can_be_spelt(self) -> Self:
            self.keyboard().items_of(self.text or "")
            if self.spelling == "free" and not {BACKSPACE, END} <= set(self.keyboard().keys):
                raise ValueError("free spelling needs the keys <BS> and <END>; add them to the matrix")
            return self

        def keyboard(self) -> Matrix:
            return Matrix.parse(self.matrix or (WRITING if self.spelling == "free" else COPYING))

    def plan(self) -> Plan:
        return Plan(
            scenario="p300",
            scenario_settings={"confidence": CONFIDENCE},
            plays_recordings=self.settings.spelling == "copy",
            calibration_only={"calibration_only": True, "calibration_repetitions": 80},
        )

    def play(self, stage: Stage, calibrate: bool) -> dict[str, Any]:
        settings = self.settings
        self._stage = stage
        self._matrix: Matrix = settings.keyboard()
        timing = Timing(settings.flash, settings.gap, settings.gap, settings.gap)
        self._flasher = SpellerFlasher(stage, timing, self.rng, self._matrix, settings.groups == "random")
        self._chosen: list[int] = []
        self._right: list[bool] = []
        self._repetitions: list[int] = []
        try:
            if calibrate:
                self._flasher.calibrating = True
                self._calibrate()
                self._flasher.calibrating = False
            self._phase = settings.spelling
            self._wanted = self._text()
            if not settings.calibration_only:
                self._copy() if self._phase == "copy" else self._write_freely()
        except EOFError:
            if not self._chosen:
                raise BrainloopError(
                    "The recording ran out of flashes before a letter was spelt. Use a longer one, or give a --model."
                ) from None
        if self._chosen:
            stage.show(self._scene("over"), RESULT_SECONDS)
        text = self._matrix.text_of(self._written)
        return {"success_rate": self._success_rate(), "text": text, "repetitions": self._repetitions}

    @property
    def _written(self) -> list[int]:
        return self._matrix.edit(self._chosen) if self._phase == "free" else self._chosen

    def _success_rate(self) -> float:
        if self._right:
            return sum(self._right) / len(self._right)
        # Only the person knows what they meant: a letter counts as right if they let it stand.
        letters = [item for item in self._chosen if self._matrix.keys[item] not in (BACKSPACE, END)]
        return len(self._written) / len(letters) if letters else 0.0

    def _text(self) -> list[int]:
        try:
            return self._matrix.items_of(self.settings.text or DEFAULT_TEXT)
        except ValueError:
            return self._draw_letters(DRAWN_LETTERS)

    def _draw_letters(self, count: int) -> list[int]:
        keys = self._matrix.keys
        letters = [item for item, key in enumerate(keys) if key not in (BACKSPACE, END)] or list(range(len(keys)))
        return self.rng.choice(letters, count, replace=count > len(letters)).tolist()

    def _calibrate(self) -> None:
        total = self.settings.calibration_repetitions
        self._phase = "calibration"
        self._wanted = self._draw_letters(math.ceil(total / CALIBRATION_REPETITIONS_A_LETTER))
        for position, target in enumerate(self._wanted):
            self._position = position
            self._begin_letter(target)
            first = position * CALIBRATION_REPETITIONS_A_LETTER
            for done in range(first, min(first + CALIBRATION_REPETITIONS_A_LETTER, total)):
                self._stage.progress("Calibrating", done, total)
                self._flash(target)
                self._stage.show(self._scene("flash", target), BETWEEN_REPETITIONS_SECONDS)
            self._stage.tag(Code.TRIAL_STOP)
        self._stage.train(self._scene("training"))

    def _copy(self) -> None:
        for position, target in enumerate(self._wanted):
            self._position = position
            self._stage.progress("Spelling", position, len(self._wanted))
            self._begin_letter(target)
            self._select(target, meant=target)

    def _write_freely(self) -> None:
        is_simulated = all(source.driver == "simulator" for source in self._stage.run.sources)
        limit = SIMULATED_TRIES_A_LETTER * (len(self._wanted) + 1) if is_simulated else math.inf
        while len(self._chosen) < limit and not (self._chosen and self._matrix.keys[self._chosen[-1]] == END):
            self._stage.progress(f"Written: {self._matrix.text_of(self._written)}", 0, 1)
            meant = self._next_key() if is_simulated else None
            self._begin_letter(None, **({} if meant is None else {"attended": meant}))
            self._select(None, meant)

    def _next_key(self) -> int:
        """What a simulated player presses on the way to the text."""
        written, keys = self._written, self._matrix.keys
        if written != self._wanted[: len(written)]:
            return keys.index(BACKSPACE)
        return keys.index(END) if written == self._wanted else self._wanted[len(written)]

    def _begin_letter(self, target: int | None, **data: Any) -> None:
        def cue() -> None:
            self._stage.show(self._scene("cue", target), CUE_SECONDS)

        for code in (Code.REST_START, *([] if target is None else self._flasher.labels_of(target))):
            self._stage.tag(code)
        cue()
        self._stage.tag(Code.REST_STOP)
        self._flasher.start_trial(remind=cue, matrix=self._matrix.rows, **data)

    def _select(self, target: int | None, meant: int | None) -> None:
        repetitions = 0
        while True:
            decision = self._flasher.decision(self._flash(target))
            if (item := decision.item) is not None and 0 <= item < len(self._matrix.keys):
                repetitions += 1
                if decision.confident or repetitions == self.settings.repetitions:
                    break
        self._stage.tag(Code.TRIAL_STOP, items=[item])
        self._chosen.append(item)
        self._repetitions.append(repetitions)
        if meant is not None:
            self._right.append(self._matrix.keys[item] == self._matrix.keys[meant])
        self._stage.show(self._scene("result", target) | {"chosen": item}, RESULT_SECONDS)

    def _flash(self, target: int | None) -> str:
        groups = self._matrix.draw_groups(self.rng, shuffled=self.settings.groups == "random")
        return self._flasher.flash(self._scene("flash", target), groups, target, range(len(self._matrix.keys)))

    def _scene(self, step: str, target: int | None = None) -> dict[str, Any]:
        keys, is_free = self._matrix.keys, self._phase == "free"
        return {
            "phase": self._phase,
            "step": step,
            "rows": self._matrix.rows,
            "target": target,
            "chosen": None,
            "wanted": [] if is_free else [keys[item] for item in self._wanted],
            "position": len(self._written) if is_free else self._position,
            "written": [keys[item] for item in self._written],
        }
