"""What the general learners share: examples kept within bounds until the Train event."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field

from brainloop.codes import Code, code_name
from brainloop.errors import BrainloopError
from brainloop.settings import BaseSettings, EventCode
from brainloop_processing.items import MAX_MISSING, Epoch, Features
from brainloop_processing.limits import MAX_VALUES
from brainloop_processing.node import Learner, State

MIN_EXAMPLES = 2
MAX_EXAMPLES = 50_000
MAX_CLASSES = 64
UNLABELLED = {Code.VISUAL_STIMULATION_START, Code.CUE_UNKNOWN}


class Classes(BaseSettings):
    classes: Annotated[list[EventCode], Field(min_length=2, max_length=MAX_CLASSES)] | None = None
    """The codes to tell apart. By default all labels that come, in rising order but with Target last."""


class Trainable(Learner):
    category = "Learning"

    def __init__(self, settings: Any) -> None:
        self._state: State = {}
        self._examples: list[Any] = []
        self._is_full = False
        super().__init__(settings)

    @property
    def trained(self) -> bool:
        return bool(self._state)

    def state(self) -> State:
        return self._state

    def _keep(self, example: Epoch | Features, size: int) -> None:
        if len(self._examples) < min(MAX_EXAMPLES, MAX_VALUES // size):
            self._examples.append(example)
        elif not self._is_full:
            self._is_full = True
            self.warn(f"{self.label} has room for {len(self._examples)} examples, and will learn from those alone.")

    def _labelled(self, wanted: Sequence[int] | None) -> tuple[list[int], list[Any]]:
        """The classes, and their examples that have enough EEG."""
        usable = [example for example in self._examples if example.missing <= MAX_MISSING]
        counts = Counter(example.event.code for example in usable)
        seen = sorted(set(counts) - UNLABELLED, key=lambda code: (code == Code.TARGET, code))
        classes = list(dict.fromkeys(wanted or seen))
        if not 2 <= len(classes) <= MAX_CLASSES or min(counts[code] for code in classes) < MIN_EXAMPLES:
            found = ", ".join(f"{counts[code]} of {code_name(code)}" for code in classes[:MAX_CLASSES]) or "none"
            raise BrainloopError(
                f"{self.label} needs {MIN_EXAMPLES} or more examples each of 2 to {MAX_CLASSES} classes, and has "
                f"{found}. Check the labels, and take its events from the nearest node before it that gives events."
            )
        return classes, [example for example in usable if example.event.code in classes]
