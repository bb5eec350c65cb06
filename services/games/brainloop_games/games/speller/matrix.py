"""The keys of a speller, numbered row by row."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

SPACE, BACKSPACE, END = "_", "⌫", "⏎"
MAX_SIDE = 16
MAX_KEY_LENGTH = 24
COPYING = ["ABCDEF", "GHIJKL", "MNOPQR", "STUVWX", "YZ1234", "56789_"]
WRITING = ["ABCDEF", "GHIJKL", "MNOPQR", "STUVWX", "YZ.,?!", f"'-:{SPACE}{BACKSPACE}{END}"]
_SPELLINGS = {" ": SPACE, "<space>": SPACE, "<bs>": BACKSPACE, "<end>": END}


@dataclass(frozen=True)
class Matrix:
    rows: list[list[str]]

    @classmethod
    def parse(cls, rows: Any) -> "Matrix":
        """Each row is a text with a key for each character, or a list of keys. ValueError says what is wrong."""
        if not isinstance(rows, list) or not all(isinstance(row, str | list) for row in rows):
            raise ValueError("give a list of rows, such as [ABC, DEF, '123'], with digits in quotes")
        keys = [list(unicodedata.normalize("NFC", row)) if isinstance(row, str) else row for row in rows]
        if not all(isinstance(key, str) and 0 < len(key) <= MAX_KEY_LENGTH for row in keys for key in row):
            raise ValueError(f"a key is 1 to {MAX_KEY_LENGTH} characters; put digits, yes and no in quotes")
        lengths = sorted({len(row) for row in keys})
        if len(lengths) > 1:
            raise ValueError(f"rows must be equally long, not {lengths[0]} and {lengths[-1]} keys")
        if not keys or len(keys) * lengths[0] < 2 or max(len(keys), lengths[0]) > MAX_SIDE:
            raise ValueError(f"a matrix has from 2 keys up to {MAX_SIDE} by {MAX_SIDE}")
        return cls([[_SPELLINGS.get(key.lower(), unicodedata.normalize("NFC", key)) for key in row] for row in keys])

    @property
    def keys(self) -> list[str]:
        return [key for row in self.rows for key in row]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    def lines(self, order: Sequence[int] | None = None) -> list[list[int]]:
        """The items of each row, then of each column, with the keys laid out in that order."""
        grid = np.reshape(order or range(len(self.keys)), self.shape)
        return [sorted(line) for line in (*grid.tolist(), *grid.T.tolist())]

    def draw_groups(self, rng: np.random.Generator, shuffled: bool) -> list[list[int]]:
        """One repetition's flashes. A line that holds every key tells nothing, and is left out."""
        lines = self.lines(rng.permutation(len(self.keys)).tolist() if shuffled else None)
        return [lines[line] for line in rng.permutation(len(lines)) if len(lines[line]) < len(self.keys)]

    def items_of(self, text: str) -> list[int]:
        """The keys that spell a text: the longest that fits each time, in the other case if need be."""
        text = unicodedata.normalize("NFC", text).replace(" ", SPACE)
        keys, items = [key.replace(" ", SPACE) for key in self.keys], []
        while text:
            fitting = [item for item, key in enumerate(keys) if text[: len(key)].casefold() == key.casefold()]
            if not fitting:
                raise ValueError(f"the matrix has no key for {text[0]!r}; change the text or the matrix")
            items.append(max(fitting, key=lambda item: (len(keys[item]), text.startswith(keys[item]))))
            text = text[len(keys[items[-1]]) :]
        return items

    def edit(self, items: Sequence[int]) -> list[int]:
        """What stands written after these selections."""
        written: list[int] = []
        for item in items:
            if self.keys[item] == BACKSPACE:
                written = written[:-1]
            elif self.keys[item] != END:
                written.append(item)
        return written

    def text_of(self, items: Sequence[int]) -> str:
        return "".join(" " if self.keys[item] == SPACE else self.keys[item] for item in items)
