import json
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from brainloop_cli.options import Json


def command(file: Annotated[Path, typer.Argument(metavar="FILE")], as_json: Json = False) -> None:
    """Show a recording's rate, channels, length and events."""
    from brainloop.codes import code_name
    from brainloop_recordings import read

    recording = read(file)
    counts = Counter(marker.name for marker in recording.markers)
    if as_json:
        facts = {
            "sfreq": recording.sfreq,
            "ch_names": recording.ch_names,
            "n_samples": recording.n_samples,
            "n_events": len(recording.markers),
            "events": counts,
        }
        return print(json.dumps(facts))
    print(f"Rate:     {recording.sfreq:g} Hz")
    print(f"Channels: {len(recording.ch_names)} ({', '.join(recording.ch_names)})")
    print(f"Samples:  {recording.n_samples} ({recording.n_samples / recording.sfreq:.1f} s)")
    print(f"Events:   {len(recording.markers)}")
    for name, count in sorted(counts.items()):
        meaning = code_name(int(name)) if name.isdecimal() else name
        print(f"{count:>8}  {name}" + (f" ({meaning})" if meaning != name else ""))
