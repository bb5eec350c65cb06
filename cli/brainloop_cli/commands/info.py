import json
import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from brainloop_cli.options import Json, Set, parse_settings


def command(file: Annotated[Path, typer.Argument(metavar="FILE")], as_json: Json = False, settings: Set = None) -> None:
    """Show a recording's rate, channels, length and events."""
    from brainloop.codes import code_name
    from brainloop_recordings import read
    from brainloop_recordings.options import parse_options

    recording = read(file, parse_options(parse_settings(settings)), need_signal=False)
    markers = [marker for marker in recording.markers if not marker.implied]
    counts = Counter(marker.name for marker in markers)
    codes = {marker.name: marker.code for marker in markers}
    if as_json:
        facts = {
            "sfreq": recording.sfreq if recording.ch_names else None,
            "ch_names": recording.ch_names,
            "n_samples": recording.n_samples,
            "n_events": len(markers),
            "events": counts,
            "codes": codes,
            "meanings": {name: code_name(code) for name, code in codes.items() if code is not None},
            "notes": recording.notes,
        }
        return print(json.dumps(facts))
    if recording.ch_names:
        print(f"Rate:     {recording.sfreq:g} Hz")
        print(f"Channels: {len(recording.ch_names)} ({', '.join(map(_shown, recording.ch_names))})")
    print(f"Samples:  {recording.n_samples} ({recording.n_samples / recording.sfreq:.1f} s)")
    print(f"Events:   {len(markers)}")
    for name, count in sorted(counts.items()):
        meaning = name if (code := codes[name]) is None else code_name(code)
        print(f"{count:>8}  {_shown(name)}" + (f" ({meaning})" if meaning != name else ""))


def _shown(text: str) -> str:
    """A file's text must not steer the terminal, nor be more than it can show."""
    encoding = sys.stdout.encoding
    return (text if text.isprintable() else repr(text)).encode(encoding, "backslashreplace").decode(encoding)
