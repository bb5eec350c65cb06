"""Any amplifier that has a Lab Streaming Layer program."""

import re
from typing import Any, Literal

import numpy as np

from brainloop import lsl
from brainloop.errors import BrainloopError
from brainloop_acquisition.driver import AmplifierSettings, Block, Driver, Layout, Unplugged

SEARCHES = 3
SIGN_OF_LIFE_SECONDS = 1.5
WRONG_CLOCK_SECONDS = 60.0
EEG_TYPES = ("eeg", "signal", "exg", "")
NOT_EEG = re.compile(r"status|stimulations|sti ?\d+|trig.*|markers?|aux.*|right aux|acc.*|gyro.*|counter", re.I)
VOLTS = {"v": 1.0, "mv": 1e-3, "uv": 1e-6, "nv": 1e-9}
PREFIXES = {"micro": "u", "\N{GREEK SMALL LETTER MU}": "u", "milli": "m", "nano": "n", "volts": "v", "volt": "v"}


class Lsl(Driver):
    """A Lab Streaming Layer signal."""

    name = "lsl"

    class Settings(AmplifierSettings):
        name: str | None = None
        """The stream's name. By default, the only EEG stream."""
        source_id: str | None = None
        """Tells apart streams of one name."""
        unit: Literal["V", "mV", "uV", "nV"] | None = None
        """Overrides the stream's own. Where neither gives one, microvolts."""

    _inlet: Any = None
    _chosen: Any = None

    def open(self) -> Layout:
        self._chosen = self._choose()
        self._inlet = lsl.connect(self._chosen)
        try:
            info = self._inlet.info(lsl.CONNECT_SECONDS)
        except (RuntimeError, TimeoutError) as error:
            raise BrainloopError(f"The LSL stream {lsl.label(self._chosen)} has gone. Start it again.") from error
        channels = _channels(info)
        names = _unique([label or f"Ch{number}" for number, (label, _, _) in enumerate(channels, start=1)])
        typed = any(kind.lower() in EEG_TYPES for _, kind, _ in channels)
        auxiliary = [
            name
            for name, (_, kind, _) in zip(names, channels, strict=True)
            if NOT_EEG.fullmatch(name) or (typed and kind.lower() not in EEG_TYPES)
        ]
        unscaled = {name.casefold() for name in [*auxiliary, (self.settings.trigger or "").strip()]}
        self._scales = np.array(
            [
                1.0 if name.casefold() in unscaled else self._volts(unit)
                for name, (_, _, unit) in zip(names, channels, strict=True)
            ]
        )
        self._own_clock = False
        return Layout(info.nominal_srate(), names, auxiliary)

    def read(self, timeout: float) -> Block | None:
        try:
            # A chunk's time-out would wait for it to fill, so wait for one sample and then take what is there.
            first, stamp = self._inlet.pull_sample(timeout)
            if stamp is None:
                return None
            rest, stamps = self._inlet.pull_chunk(0.0, 1024)
            age = lsl.age(self._inlet, stamps[-1] if len(stamps) else stamp)
        except (RuntimeError, TimeoutError) as error:
            raise Unplugged(f"The LSL stream {self._chosen.name()!r:.80} has gone.") from error
        data = np.array([first, *rest], dtype=float) * self._scales
        if not abs(age) < WRONG_CLOCK_SECONDS and not self._own_clock:
            self._own_clock = True
            self.context.report(
                f"The LSL stream {self._chosen.name()!r:.80} is not stamped on LSL's clock, so arrival times are used. "
                "Stamp it with local_clock()."
            )
        return Block(data, stamp=None if self._own_clock else self.context.now() - age)

    def close(self) -> None:
        inlet, self._inlet = self._inlet, None
        if inlet is not None:
            inlet.close_stream()

    def _matches(self, info: Any) -> bool:
        # After an outage only the same stream will do, and not whichever other amplifier is left.
        name = self._chosen.name() if self._chosen else self.settings.name
        source_id = self.settings.source_id
        if info.nominal_srate() <= 0 or info.channel_format() == lsl.library().cf_string:
            return False
        if name is None and source_id is None:
            return info.type().lower() in EEG_TYPES
        return name in (None, info.name()) and source_id in (None, info.source_id())

    def _choose(self) -> Any:
        found = lsl.search(self._matches, attempts=1 if self._chosen else SEARCHES)
        if not found:
            wanted = self.settings.source_id or self.settings.name
            which = "No LSL stream of EEG" if wanted is None else f"No LSL signal {wanted!r:.80}"
            raise BrainloopError(f"{which} was found. {lsl.ADVICE}")
        listing = ", ".join(sorted(lsl.label(info) for info in found))
        if len(found) > 1 and len({info.name() for info in found}) == 1:
            found = [info for info in found if _is_alive(info)] or found
            if len(found) == 1:
                self.context.report(f"A stale LSL stream has the name of {lsl.label(found[0])}. The live one is used.")
        if len(found) > 1:
            raise BrainloopError(f"Several LSL streams fit: {listing}. Choose with the setting name or source_id.")
        return found[0]

    def _volts(self, unit: str) -> float:
        spelt = re.sub(r"[\s_-]", "", (self.settings.unit or unit).casefold())
        for long, short in PREFIXES.items():
            spelt = spelt.replace(long, short)
        if spelt in ("0", "3", "6", "9"):  # MNE-LSL writes the power of ten.
            return 10.0 ** -int(spelt)
        if spelt not in (*VOLTS, "", "unknown"):
            self.context.report(f"The LSL unit {unit!r:.40} is read as microvolts. Give the right one as `unit`.")
        return VOLTS.get(spelt, 1e-6)


def _is_alive(info: Any) -> bool:
    try:
        return lsl.connect(info).pull_sample(SIGN_OF_LIFE_SECONDS)[1] is not None
    except (BrainloopError, RuntimeError):
        return False


def _channels(info: Any) -> list[tuple[str, ...]]:
    """Each channel's label, type and unit, any of which may be empty."""
    channels, entry = [], info.desc().child("channels").child("channel")
    for _ in range(info.channel_count()):
        channels.append(tuple(entry.child_value(field).strip() for field in ("label", "type", "unit")))
        entry = entry.next_sibling("channel")
    return channels


def _unique(names: list[str]) -> list[str]:
    return [name if name not in names[:number] else f"{name}-{number + 1}" for number, name in enumerate(names)]
