"""Matches channels by name, however an amplifier spells them."""

import re

from brainloop.errors import BrainloopError

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}


def canonical(name: str) -> str:
    """`Cz..`, `CZ`, `EEG Cz` and `EEG Cz-REF` are one channel, and so are T3 and T7."""
    name = re.sub(r"^EEG[ _:-]+|-(REF|LE|AVG)$", "", name.upper().strip(" .\t\0")).strip(" .")
    return _OLD_NAMES.get(name, name)


def pick(wanted: list[str], available: list[str]) -> list[int]:
    """The position in `available` of each wanted channel."""
    if wanted == available:
        return list(range(len(wanted)))
    positions = {canonical(name): index for index, name in reversed(list(enumerate(available)))}
    exact = {name: index for index, name in enumerate(available)}
    if absent := [name for name in wanted if canonical(name) not in positions]:
        raise BrainloopError(
            f"The EEG lacks the channel{'s' * (len(absent) > 1)} {', '.join(absent)}; it has {', '.join(available)}. "
            "Set `channels` to ones that all the EEG has, and train again if there is a model."
        )
    return [exact.get(name, positions[canonical(name)]) for name in wanted]
