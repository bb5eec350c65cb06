"""What the timing check's events say about a display."""

import io
from typing import Any

import numpy as np

from brainloop.errors import BrainloopError
from brainloop.messages import Event

MIN_PAIRED = 0.8


def delays_of(flashes: list[Event]) -> tuple[np.ndarray, np.ndarray]:
    """Seconds since the first flash, and from each tag to its light."""
    paired = [flash for flash in flashes if "edge_delay" in flash.data]
    if len(paired) < max(3, MIN_PAIRED * len(flashes)):
        raise BrainloopError(
            f"The photodiode saw {len(paired)} of {len(flashes)} flashes. Fix it over the square, shade it, and check "
            "the setting trigger. If its signal falls with light, add trigger_inverted=true."
        )
    times = np.array([flash.time for flash in paired])
    return times - times[0], np.array([flash.data["edge_delay"] for flash in paired])


def summary(times: np.ndarray, delays: np.ndarray) -> dict[str, Any]:
    return {
        "paired": len(delays),
        "offset_ms": 1000 * float(np.median(delays)),
        "jitter_ms": 1000 * float(delays.std(ddof=1)),
        "range_ms": 1000 * float(np.ptp(delays)),
        "drift_ms_per_minute": 60_000 * float(np.polyfit(times, delays, 1)[0]),
    }


def text(figures: dict[str, Any]) -> str:
    lines = [
        f"Flashes:   {figures['paired']} of {figures['flashes']} seen",
        f"Offset:    {figures['offset_ms']:.1f} ms from tag to light",
        f"Jitter:    {figures['jitter_ms']:.2f} ms SD, over a range of {figures['range_ms']:.1f} ms",
        f"Drift:     {figures['drift_ms_per_minute']:+.2f} ms a minute",
        f"Amplifier: {figures['amplifier_drift_ppm']:+.0f} ppm off its nominal rate, which is corrected",
        f"Plot:      {figures['plot']}",
        f"Stored for the display {figures['stored_for']}." if figures["stored_for"] else "Nothing was stored.",
    ]
    if figures["simulated"]:
        lines.append("The photodiode was simulated. Name a real amplifier with --source.")
    return "\n".join(lines)


def plot(times: np.ndarray, delays: np.ndarray, file_format: str) -> bytes:
    from matplotlib.figure import Figure

    figures, milliseconds = summary(times, delays), 1000 * delays
    figure = Figure(figsize=(9, 4), layout="constrained")
    course, spread = figure.subplots(1, 2, sharey=True, width_ratios=(4, 1))
    course.plot(times, milliseconds, ".", label="Flash")
    course.plot(times, np.polyval(np.polyfit(times, milliseconds, 1), times), label="Trend")
    course.set(xlabel="Time (s)", ylabel="From tag to light (ms)")
    course.ticklabel_format(useOffset=False)
    course.legend()
    spread.hist(milliseconds, bins=20, orientation="horizontal")
    spread.set(xlabel="Flashes")
    figure.suptitle(
        f"Offset {figures['offset_ms']:.1f} ms, jitter {figures['jitter_ms']:.2f} ms, "
        f"drift {figures['drift_ms_per_minute']:+.2f} ms a minute"
    )
    content = io.BytesIO()
    figure.savefig(content, format=file_format, dpi=120)
    return content.getvalue()
