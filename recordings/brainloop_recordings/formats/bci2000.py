"""BCI2000's .dat, with its states and parameters."""

import re
from collections import deque
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from brainloop.codes import Code
from brainloop_recordings.options import Options
from brainloop_recordings.recording import Marker, Recording, Unreadable, channel_type, cut_short, damaged, onsets
from brainloop_recordings.units import volts_per

_DTYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_QUANTITY = re.compile(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)(.*)")
_CLOSING = {"{": "}", "[": "]", "(": ")", "<": ">"}
_FLASHING = 2
"""PhaseInSequence while a letter's flashes run."""


def read(path: Path, options: Options) -> Recording:
    content = path.read_bytes()
    try:
        return _parse(str(path), content)
    except (KeyError, IndexError, ValueError, TypeError, OverflowError) as error:
        raise damaged(f"its BCI2000 header is incomplete ({error})") from error


def _parse(name: str, content: bytes) -> Recording:
    first = dict(re.findall(r"(\w+)=\s*(\S+)", content[:200].partition(b"\n")[0].decode("latin-1")))
    header_size, n_channels = int(first["HeaderLen"]), int(first["SourceCh"])
    state_size = int(first.get("StatevectorLen") or first["StateVectorLength"])
    dtype = np.dtype(_DTYPES[first.get("DataFormat", "int16")])
    if header_size < 1 or n_channels < 1 or state_size < 0:
        raise ValueError("a size is not positive")
    row_size = n_channels * dtype.itemsize + state_size
    if header_size + row_size > len(content):
        raise cut_short(header_size + row_size, len(content))
    if spare := (len(content) - header_size) % row_size:
        raise Unreadable(
            f"is cut short in the middle of a sample. Copy it again, or remove its last {spare} bytes to use the rest."
        )
    definitions, parameters = _header(content[:header_size].decode("latin-1"))
    rows = np.frombuffer(content, np.uint8, offset=header_size).reshape(-1, row_size)
    signal, vectors = rows[:, : row_size - state_size], rows[:, row_size - state_size :]
    states = {state: _state(vectors, *place) for state, place in definitions.items()}
    offsets = [_quantity(text)[0] for text in parameters["SourceChOffset"][:n_channels]]
    gains = [gain * (volts_per(unit) or 1e-6) for gain, unit in map(_quantity, parameters["SourceChGain"][:n_channels])]
    if min(len(offsets), len(gains)) < n_channels:
        raise ValueError("a channel has no gain or offset")
    with np.errstate(all="ignore"):
        data = (np.ascontiguousarray(signal).view(dtype) - np.array(offsets)) * gains
    rate, unit = _quantity(parameters["SamplingRate"])
    sfreq = rate * (1000 if unit.lower() == "khz" else 1)
    if not sfreq > 0:
        raise ValueError("the rate is not positive")
    names = [str(label) for label in parameters.get("ChannelNames", [])][:n_channels]
    names += [f"Channel {number + 1}" for number in range(len(names), n_channels)]
    markers = _markers(states, sfreq, parameters)
    return Recording(name, data, sfreq, names, [channel_type(name) for name in names], markers, states, parameters)


def _header(text: str) -> tuple[dict[str, tuple[int, int]], dict[str, Any]]:
    """Each state's first bit and length, and each parameter's value."""
    states, parameters, section = {}, {}, ""
    for line in text.split("\n")[1:]:
        words = re.findall(r"[^ \t\r]+", line.partition(" //")[0])
        if line.startswith("["):
            section = line
        elif "State" in section and len(words) >= 5:
            states[words[0]] = (8 * int(words[3]) + int(words[4]), int(words[1]))
        elif "Parameter" in section and len(words) >= 3:
            try:
                parameters[words[2].rstrip("=")] = _value(words[1], deque(words[3:]))
            except (IndexError, ValueError, RecursionError):
                continue  # One that is needed is missed by name.
    return states, parameters


def _value(kind: str, words: deque[str]) -> Any:
    if kind.endswith("matrix"):
        n_rows, n_columns = _size(words), _size(words)
        return [[_cell(words) for _ in range(n_columns)] for _ in range(n_rows if n_columns > 0 else 0)]
    if kind.endswith("list"):
        return [_cell(words) for _ in range(_size(words))]
    return _cell(words) if words else ""


def _size(words: deque[str]) -> int:
    """A number, or labels in brackets."""
    word = words.popleft()
    if word not in _CLOSING:
        return int(word)
    count = 0
    while words.popleft() != _CLOSING[word]:
        count += 1
    return count


def _cell(words: deque[str]) -> Any:
    word = words.popleft()
    if word == "{" and words and words[0].endswith(("matrix", "list")):
        value = _value(words.popleft(), words)
        while words.popleft() != "}":
            pass
        return value
    return "" if word in ("%", "%0", "%00") else unquote(word.replace("%%", "%25"), "latin-1")


def _quantity(text: str) -> tuple[float, str]:
    if not (match := _QUANTITY.fullmatch(text)):
        raise ValueError(f"{text!r:.20} is not a number")
    return float(match[1]), match[2]


def _state(vectors: np.ndarray, first_bit: int, length: int) -> np.ndarray:
    if not (0 < length <= 64 and 0 <= first_bit <= 8 * vectors.shape[1] - length):
        raise ValueError("a state lies outside the state vector")
    values = np.zeros(len(vectors), np.uint64)
    for byte in range(first_bit // 8, (first_bit + length + 7) // 8):
        shift, column = 8 * byte - first_bit, vectors[:, byte].astype(np.uint64)
        values |= column << np.uint64(shift) if shift >= 0 else column >> np.uint64(-shift)
    return (values & np.uint64(2**length - 1)).astype(np.int32 if length < 32 else np.int64)


def _markers(states: dict[str, np.ndarray], sfreq: float, parameters: dict[str, Any]) -> list[Marker]:
    labelled = "StimulusType" in states and bool(states["StimulusType"].any())
    if "StimulusCode" not in states or not ("TargetDefinitions" in parameters or labelled):
        return [
            Marker(float(start), f"{state}/{value}", length / sfreq, role=value)
            for state in ("TargetCode", "StimulusCode")
            for start, length in onsets(states.get(state, np.empty(0)))
            for value in [int(states[state][start])]
        ]
    letters = onsets((states.get("PhaseInSequence", np.empty(0)) == _FLASHING).astype(int))
    flashes = []
    for start, length in onsets(states["StimulusCode"]):
        code = Code.VISUAL_STIMULATION_START
        if labelled:
            code = Code.TARGET if states["StimulusType"][start] else Code.NON_TARGET
        group = int(states["StimulusCode"][start])
        flashes.append(Marker(float(start), str(code.value), length / sfreq, data={"group": group}))
    last = len(states["StimulusCode"]) - 1
    data = {"matrix": matrix} if (matrix := _matrix(parameters)) else {}
    starts = [Marker(float(start), str(Code.TRIAL_START.value), data=data, implied=True) for start, _ in letters]
    stops = [Marker(float(min(sum(letter), last)), str(Code.TRIAL_STOP.value), implied=True) for letter in letters]
    return starts + flashes + stops


def _matrix(parameters: dict[str, Any]) -> list[list[str]]:
    """The text that each key enters, in rows. Of several menus, the first."""
    keys = parameters.get("TargetDefinitions", [])
    keys = keys[0][0] if keys and isinstance(keys[0][0], list) else keys
    columns = parameters.get("NumMatrixColumns") or "0"
    width = int(columns[0] if isinstance(columns, list) else columns)
    entered = [str(key[min(1, len(key) - 1)]) for key in keys]
    return [entered[start : start + width] for start in range(0, len(entered), width)] if width > 0 else []
