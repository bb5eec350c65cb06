"""Looks for devices without opening any."""

import json
import os
import shlex
from collections import Counter
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from brainloop import lsl
from brainloop.errors import BrainloopError

KNOWN_USB = {
    (0x0403, 0x6015): ("perhaps a Cyton's dongle", "--source cyton", "cyton.port"),
    (0x2341, 0x8037): ("perhaps an MMBT-S trigger box", "--set tagging.box=mmbt-s", "tagging.port"),
}
IN_DOCKER = Path("/.dockerenv")


@dataclass
class Section:
    key: str
    title: str
    found: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def survey() -> list[Section]:
    return [lsl_streams(), serial_ports(), parallel_ports(), brainflow_boards()]


def lsl_streams() -> Section:
    section = Section("lsl", "LSL streams")
    try:
        streams = sorted(lsl.search(attempts=2), key=lsl.label)
        section.notes = [] if streams else _why_no_stream()
    except BrainloopError as error:
        section.notes = [str(error)]
        return section
    names = Counter(info.name() for info in streams)
    for info in streams:
        rate = info.nominal_srate()
        key, value = ("name", info.name())
        if names[info.name()] > 1 and info.source_id():
            key, value = "source_id", info.source_id()
        section.found.append(
            {
                "name": info.name(),
                "type": info.type(),
                "source_id": info.source_id(),
                "host": info.hostname(),
                "sfreq": rate,
                "n_channels": info.channel_count(),
                "text": f"{lsl.label(info)}: {info.type()}, "
                + (f"{info.channel_count()} channels at {rate:g} Hz" if rate else "irregular"),
                "use": f"--source lsl {_set(f'lsl.{key}', value)}" if rate else _set("tagging.lsl", value),
            }
        )
    section.notes += [
        f"{count} streams are called {name!r}. One may be stale: close its program, or choose by source_id."
        for name, count in names.items()
        if count > 1
    ]
    return section


def serial_ports() -> Section:
    from serial.tools.list_ports import comports

    section = Section("serial", "Serial ports")
    for port in sorted(comports()):
        guess, flags, key = KNOWN_USB.get((port.vid, port.pid), ("", "", "tagging.port"))
        text = ", ".join(part for part in (port.device, port.description, guess) if part not in ("", "n/a"))
        section.found.append({"path": port.device, "text": text, "use": f"{flags} {_set(key, port.device)}".strip()})
        section.notes += _access(port.device, "dialout")
    if not section.found:
        section.notes.append("None. Plug in the dongle or the trigger box. In Docker, pass it in with --device.")
    return section


def parallel_ports() -> Section:
    section = Section("parallel", "Parallel ports")
    for path in map(str, sorted(Path("/dev").glob("parport*"))):
        use = f"--set tagging.box=parallel {_set('tagging.port', path)}"
        section.found.append({"path": path, "text": path, "use": use})
        section.notes += _access(path, "lp")
    if not section.found:
        section.notes.append("None. They need Linux, a built-in or PCIe port, and `modprobe ppdev`.")
    return section


def brainflow_boards() -> Section:
    note = "It cannot search for boards. Name yours, as in --source brainflow --set brainflow.board=synthetic."
    if find_spec("brainflow") is None:
        note = "Not installed. Add it with `pip install brainflow`."
    return Section("brainflow", "BrainFlow", notes=[note])


def _why_no_stream() -> list[str]:
    config, source = lsl.configuration(), lsl.config_file()
    notes = ["None. Start the amplifier's LSL program, and make it stream."]
    if (named := os.environ.get("LSLAPICFG")) and not Path(named).is_file():
        notes.append(f"LSLAPICFG names {named}, which does not exist, so LSL ignores it.")
    if config.get("multicast", "ResolveScope", fallback="site") == "machine":
        notes.append(f"{source} keeps the search on this computer (ResolveScope = machine).")
    if (session := config.get("lab", "SessionID", fallback="default")) != "default":
        notes.append(f"{source} sets the SessionID {session!r}, so only programs with the same one are seen.")
    if peers := config.get("lab", "KnownPeers", fallback="").strip("{} "):
        notes.append(f"These known peers were asked, and offered nothing: {peers}.")
    if IN_DOCKER.exists():
        notes.append("This is a container, which LSL's search does not leave. Use the host's network, or known peers.")
    return [
        *notes,
        f"The search does not cross subnets. Name the sender's address in {lsl.PEERS_VARIABLE}.",
        "Firewalls must pass UDP 16571, and TCP and UDP 16572 to 16603.",
    ]


def _access(path: str, group: str) -> list[str]:
    return [] if os.access(path, os.R_OK | os.W_OK) else [f"You may not use {path}. Join its group, often {group}."]


def _set(key: str, value: str) -> str:
    """The flag as a shell takes it. The value is YAML, so anything that could be misread is quoted."""
    plain = value.startswith("/dev/") and value[5:].isalnum()
    return f"--set {shlex.quote(f'{key}={value if plain else json.dumps(value, ensure_ascii=False)}')}"
