"""Tags from a Lab Streaming Layer marker stream."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from brainloop import lsl
from brainloop.client import Bus
from brainloop.codes import parse_code
from brainloop.errors import BrainloopError
from brainloop.messages import Stim
from brainloop_tagging.wrong_clock import diagnose

NO_CODE = 0
MAX_TEXT = 10_000


def stim_of(value: Any, codes: dict[str, int], at: float) -> Stim:
    """A marker that is no code keeps its text, so that the recording has it."""
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value)[:MAX_TEXT]
    if text.strip() in codes:
        return Stim(code=codes[text.strip()], time=at, data={"text": text})
    with suppress(ValueError):
        if (code := parse_code(text)) < 2**64:
            return Stim(code=code, time=at)
    return Stim(code=NO_CODE, time=at, data={"text": text})


class LslMarkers:
    """Waits for its stream, since stimulus programs often start after the run, and gets it back if it goes."""

    def __init__(self, name: str, codes: dict[str, int], bus: Bus, report: Callable[[str], None]) -> None:
        self._name = name
        self._codes = codes
        self._bus = bus
        self._report = report
        self._inlets: dict[str, Any] = {}
        self._gone: set[str] = set()
        self._resolver = lsl.library().ContinuousResolver(forget_after=3.0)
        self._connect(lsl.search(self._matches))
        if not self._inlets:
            report(f"The LSL marker stream {name!r:.80} is not there yet. {lsl.ADVICE}")

    def serve(self, stopping: threading.Event) -> None:
        looked = time.monotonic()
        while not stopping.is_set():
            if time.monotonic() > looked + 0.25:
                looked = time.monotonic()
                self._connect([info for info in self._resolver.results() if self._matches(info)])
            if not self._inlets:
                stopping.wait(0.1)
            for uid, inlet in list(self._inlets.items()):
                try:
                    self._pull(inlet, 0.1 if len(self._inlets) == 1 else 0.005)
                except UnicodeDecodeError:
                    self._report(f"A marker of {self._name!r:.80} was dropped: it is not UTF-8 text.")
                except (RuntimeError, TimeoutError):
                    del self._inlets[uid]
                    self._gone.add(uid)
                    self._report(f"The LSL marker stream {self._name!r:.80} has gone. Start it again.")

    def close(self) -> None:
        self._inlets.clear()
        self._resolver = None

    def _matches(self, info: Any) -> bool:
        is_markers = info.nominal_srate() == 0 or info.type().lower() == "markers"
        return is_markers and self._name in (info.name(), info.source_id())

    def _connect(self, found: list[Any]) -> None:
        # A marker stream may be silent for long, so a stale one cannot be told from the live one: hear them all.
        self._gone &= {info.uid() for info in found}
        for info in found:
            if info.uid() in self._inlets or info.uid() in self._gone:
                continue
            try:
                self._inlets[info.uid()] = lsl.connect(info)
            except BrainloopError as error:
                self._gone.add(info.uid())
                self._report(str(error))
            if len(self._inlets) > 1:
                self._report(f"Several LSL marker streams are called {self._name!r:.80}. Give a source id to hear one.")

    def _pull(self, inlet: Any, timeout: float) -> None:
        values, stamp = inlet.pull_sample(timeout)
        if stamp is None:
            return
        age = lsl.age(inlet, stamp)
        if cause := diagnose(stamp, stamp + age):
            age = 0.0
            self._report(
                f"A marker of {self._name!r:.80} was stamped on arrival: its time {cause}. Stamp it with local_clock()."
            )
        self._bus.publish(stim_of(values[0], self._codes, self._bus.now() - age))
