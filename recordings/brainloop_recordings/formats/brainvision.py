"""BrainVision. MNE reads clean copies of the two text files, since sets get renamed and edited by hand."""

import re
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

from brainloop.text import decode_text
from brainloop_recordings.formats.others import through_mne
from brainloop_recordings.options import Options
from brainloop_recordings.recording import Recording, Unreadable, beside, cut_short, damaged

_SECTIONS = r"(?:Common|Binary|Channel|Marker) Infos"
_CONSTANTS = ("dataformat", "dataorientation", "binaryformat")


def read(path: Path, options: Options) -> Recording:
    import mne

    source = path if path.suffix.lower() == ".vhdr" else beside(path, f"{path.stem}.vhdr")
    if source is None:
        raise Unreadable(f"has no header {path.stem}.vhdr beside it. Copy all three BrainVision files.")
    header = _clean(source)
    if "[Common Infos]" not in header:
        raise Unreadable("is not a BrainVision header. Check its format and its name.")
    notes: list[str] = []
    samples = _part(source, _value(header, "DataFile"), (".eeg", ".dat"), notes)
    if samples is None:
        raise Unreadable(f"needs its samples, {_value(header, 'DataFile')!r:.80}. Copy that file beside it.")
    _check_size(header, samples)
    events = _part(source, named := _value(header, "MarkerFile"), (".vmrk",), notes)
    if named and events is None:
        notes.append(f"Its marker file {named!r:.80} is not beside it, so it has no events.")
    markers = _clean(events) if events else ""
    if events and "[Marker Infos]" not in markers:
        raise damaged(f"{events.name} is empty, or is not a marker file")
    with TemporaryDirectory() as folder:
        copy = Path(folder, "clean.vhdr")
        header = re.sub(r"(?im)^(DataFile|MarkerFile)=.*\n", "", header)
        parts = f"[Common Infos]\nDataFile={samples.absolute()}" + ("\nMarkerFile=clean.vmrk" if events else "")
        copy.write_text(header.replace("[Common Infos]", parts, 1), encoding="utf-8")
        copy.with_suffix(".vmrk").write_text(markers, encoding="utf-8")
        recording = through_mne(path, lambda: mne.io.read_raw_brainvision(copy))
    recording.notes.extend(notes)
    return recording


def _clean(path: Path) -> str:
    """The comment at the end stays as it is: it holds the amplifier's settings, in columns."""
    text = decode_text(path.read_bytes()).rstrip("\x1a\0").replace("\N{NO-BREAK SPACE}", " ")
    text, mark, comment = re.sub(r"\r+\n?", "\n", text).partition("[Comment]")
    lines = []
    for line in filter(None, map(str.strip, text.split("\n"))):
        key, equals, value = (part.strip(' \t"') for part in line.partition("="))
        if re.fullmatch(rf"\[{_SECTIONS}\]", line, re.I):
            line = line.title()
        elif re.fullmatch(r"mk\d+", key, re.I):
            line = f"{key.title()}={value}"
        elif key.lower() == "codepage":
            line = "Codepage=UTF-8"
        elif equals:
            line = f"{key}={value.upper() if key.lower() in _CONSTANTS else value}"
        lines.append(line)
    return "\n".join([*lines, mark + comment])


def _value(header: str, key: str) -> str:
    return match[1] if (match := re.search(rf"(?im)^{key}=(.*)", header)) else ""


def _part(header: Path, named: str, suffixes: tuple[str, ...], notes: list[str]) -> Path | None:
    """Only ever beside the header, so that an uploaded one cannot point at another folder."""
    if not named:
        return None
    if found := beside(header, PureWindowsPath(named).name):
        return found
    for suffix in suffixes:
        if found := beside(header, header.stem + suffix):
            notes.append(f"It names {named!r:.80}, which is not beside it. {found.name} is read instead.")
            return found
    return None


def _check_size(header: str, samples: Path) -> None:
    count, listed = _value(header, "NumberOfChannels"), len(re.findall(r"(?im)^Ch\d+=", header))
    if not re.fullmatch(r"\d{1,9}", count) or not 0 < int(count) <= listed:
        raise damaged(f"it claims {count or 'no':.20} channels and describes {listed}")
    if not (size := samples.stat().st_size):
        raise damaged(f"{samples.name} is empty")
    if (form := _value(header, "DataFormat")) == "ASCII":
        return
    if form != "BINARY":
        raise damaged(f"its DataFormat is {form!r:.20}, and must be BINARY or ASCII")
    row = int(count) * (2 if _value(header, "BinaryFormat").endswith("INT_16") else 4)
    claimed = re.match(r"\d{1,30}", _value(header, "DataPoints"))
    if claimed and int(claimed[0]) * row > size:
        raise cut_short(int(claimed[0]) * row, size)
    if size % row:
        raise damaged(f"{samples.name} is cut short in the middle of a sample")
