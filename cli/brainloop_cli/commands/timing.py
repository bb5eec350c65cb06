import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import quote

import typer

from brainloop.errors import BrainloopError
from brainloop_cli.options import BusPort, Data, Json, Port, Set, parse_settings

if TYPE_CHECKING:
    from brainloop.messages import Message
    from brainloop_cli.supervisor import Supervisor

WINDOW_SECONDS = 0.2
SIMULATED = {"trigger": "Photodiode", "display_lag": 0.08}
GUIDE = """\
1. Wire a photodiode to the amplifier's trigger channel.
2. Open the page below on the screen that players use, in full screen if they do.
3. Fix the photodiode over the outlined square, and shade it.
4. Accept the page's warning. The square then flashes."""


def command(
    source: Annotated[
        str, typer.Option(metavar="DRIVER", help="The amplifier that the photodiode is wired to.")
    ] = "simulator",
    settings: Set = None,
    display: Annotated[str | None, typer.Option(help="The screen's name. By default, the page's own.")] = None,
    plot: Annotated[Path | None, typer.Option(help="A .png, .svg or .pdf. By default, in the data folder.")] = None,
    headless: Annotated[bool, typer.Option("--headless", help="No browser: a trial with the simulator.")] = False,
    as_json: Json = False,
    port: Port = None,
    bus_port: BusPort = None,
    data: Data = None,
) -> None:
    """Measure with a photodiode how late a screen shows its flashes, and store that offset for the screen."""
    from brainloop.codes import Code
    from brainloop.files import write_atomically
    from brainloop.messages import Event
    from brainloop.messages.timing import Timing
    from brainloop_cli import timing_report
    from brainloop_cli.supervisor import Supervisor, local_config, stop_on_signals

    request = _request(source, parse_settings(settings), headless)
    if plot is not None and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise BrainloopError(f"Cannot draw {plot}. Give --plot a name that ends in .png, .svg or .pdf.")
    if display is not None and ("/" in display or not display.strip(". ") or not display.isprintable()):
        raise BrainloopError("A display's name needs visible letters, and no slash. Choose another.")
    stop_on_signals()
    with Supervisor(local_config(port, bus_port, data)) as stack:
        run, heard = _flash(stack, request, display)
        flashes = [each for each in heard if isinstance(each, Event) and each.code == Code.VISUAL_STIMULATION_START]
        flashes = flashes[1:]  # The first only shows the detector how bright a flash is.
        times, delays = timing_report.delays_of(flashes)
        # A simulated photodiode says nothing about the real screen.
        name = display or (run["result"]["display"] if source != "simulator" else None) or None
        figures = {"flashes": len(flashes), **timing_report.summary(times, delays), "stored_for": name}
        if name is not None:
            calibration = {"offset": figures["offset_ms"] / 1000, "refresh_rate": run["result"]["refresh_rate"]}
            stack.api.call("PUT", f"/displays/{quote(name)}", calibration)
    health = next(each for each in reversed(heard) if isinstance(each, Timing))
    plot = plot or stack.config.data / "timing" / f"{run['id']}.png"
    write_atomically(plot, timing_report.plot(times, delays, plot.suffix[1:].lower()))
    figures |= {"amplifier_drift_ppm": health.drift_ppm, "simulated": source == "simulator", "plot": str(plot)}
    print(json.dumps(figures) if as_json else timing_report.text(figures))


def _request(source: str, settings: dict[str, Any], headless: bool) -> dict[str, Any]:
    if source != "simulator" and headless:
        raise BrainloopError("A real photodiode needs a screen. Leave out --headless.")
    if source != "simulator" and not any(key in settings for key in (f"{source}.trigger", "p1.trigger")):
        raise BrainloopError(f"Name the photodiode's channel, as in --set {source}.trigger=AUX1.")
    own = {"trigger_kind": "photodiode"} | (SIMULATED if source == "simulator" else {})
    return {
        "game": "timing-check",
        "headless": headless,
        "sources": [{"driver": source, "settings": own}],
        "settings": {"tagging.window": WINDOW_SECONDS, "tagging.tcp": "off"} | settings,
    }


def _flash(stack: "Supervisor", request: dict[str, Any], display: str | None) -> tuple[dict[str, Any], list["Message"]]:
    from brainloop.client import Bus
    from brainloop_cli.watching import follow, open_browser

    with Bus(str(stack.config.bus), name="timing") as bus:
        bus.subscribe("event.p1", "timing.p1")
        run = stack.api.call("POST", "/runs", request)
        if not request["headless"]:
            print(GUIDE, file=sys.stderr)
            open_browser(f"{stack.api.url}/play" + (f"?display={quote(display)}" if display else ""))
        run = follow(stack.api, run)
        if run["state"] != "finished":
            raise BrainloopError(run["error"] or "The check was stopped before its end.")
        bus.settle(["tagging"])
        return run, list(iter(lambda: bus.receive(0), None))
