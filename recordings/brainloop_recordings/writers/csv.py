"""OpenViBE's current CSV, in microvolts. Its only text is channel names, whose signs cannot make a formula."""

from collections import defaultdict
from pathlib import Path

from brainloop_recordings.recording import Recording
from brainloop_recordings.writers import fitting

BLOCK_SAMPLES = 32


def write(recording: Recording, path: Path, notes: list[str]) -> None:
    sfreq = recording.sfreq
    if abs(sfreq / max(round(sfreq), 1) - 1) > 1e-9:
        raise ValueError(f"OpenViBE takes whole rates only, and this is {sfreq:g} Hz")
    labels = fitting.labels(recording.ch_names, notes, forbidden=r"[^A-Za-z0-9_ ]")
    events = defaultdict(list)
    for marker, code in zip(recording.markers, fitting.codes(recording.markers, notes, 10**15), strict=True):
        events[int(marker.sample)].append((str(code), f"{marker.sample / sfreq:.10f}", f"{marker.duration:.10f}"))
    numbers = ",".join(["%.10f", "%d", *["%.10f"] * len(labels)])
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(f"Time:{round(sfreq)}Hz,Epoch,{','.join(labels)},Event Id,Event Date,Event Duration\n")
        for at, row in enumerate(recording.data):
            fields = ",".join(map(":".join, zip(*events[at], strict=True))) if at in events else ",,"
            values = numbers % (at / sfreq, at // BLOCK_SAMPLES, *(row.astype(float) * 1e6).tolist())
            file.write(f"{values},{fields}\n")
