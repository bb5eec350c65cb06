"""Finds Lab Streaming Layer streams. Only LSL features fail when its native library is missing."""

import configparser
import io
import os
import re
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from brainloop.errors import BrainloopError

PEERS_VARIABLE = "BRAINLOOP_LSL_PEERS"
SEARCH_SECONDS = 1.0
CONNECT_SECONDS = 5.0
ADVICE = (
    "Start the program that sends it. From another subnet or inside Docker, name the sender's address "
    f"in {PEERS_VARIABLE}. `brainloop devices` shows what can be seen."
)
_loading = threading.Lock()


def library() -> Any:
    with _loading:
        return _load()


def config_file() -> Path | None:
    """The one that liblsl reads."""
    places = (os.environ.get("LSLAPICFG"), "lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")
    return next((path for place in places if place and (path := Path(place).expanduser()).is_file()), None)


def configuration() -> configparser.ConfigParser:
    """The user's file, with the known peers of the environment added."""
    config = configparser.ConfigParser(interpolation=None, strict=False, inline_comment_prefixes=(";",))
    config.optionxform = str  # type: ignore[method-assign, assignment]
    if path := config_file():
        try:
            text = path.read_text("utf-8-sig", errors="replace")
            config.read_string("\n".join(line.strip() for line in text.splitlines()))
        except (OSError, configparser.Error) as error:
            raise BrainloopError(f"Cannot read LSL's settings in {path}. Save it as a UTF-8 INI file.") from error
    if added := os.environ.get(PEERS_VARIABLE, "").strip():
        peers = re.findall(r"[^\s,{}]+", f"{config.get('lab', 'KnownPeers', fallback='')},{added}")
        config.read_dict({"lab": {"KnownPeers": "{" + ", ".join(dict.fromkeys(peers)) + "}"}})
    return config


def search(matches: Callable[[Any], bool] = lambda info: True, attempts: int = 1) -> list[Any]:
    for _ in range(attempts):
        found = {info.uid(): info for info in library().resolve_streams(SEARCH_SECONDS) if matches(info)}
        if found:
            break
    return list(found.values())


def connect(info: Any) -> Any:
    """An open inlet whose clock correction is known. It raises RuntimeError once its sender has gone."""
    inlet = library().StreamInlet(info, max_buflen=60, recover=False)
    try:
        inlet.time_correction(CONNECT_SECONDS)
        inlet.open_stream(CONNECT_SECONDS)
    except (RuntimeError, TimeoutError) as error:
        raise BrainloopError(
            f"The LSL stream {label(info)} was found but does not answer. Open ports 16572 to 16603 in the firewall."
        ) from error
    return inlet


def age(inlet: Any, stamp: float) -> float:
    """Seconds since a stamp on the sender's clock."""
    return float(library().local_clock() - stamp - inlet.time_correction(CONNECT_SECONDS))


def label(info: Any) -> str:
    return f"{info.name()!r:.80} (source_id {info.source_id()!r:.80} on {info.hostname():.80})"


@cache
def _load() -> Any:
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError) as error:
        raise BrainloopError(
            "LSL's native library could not be loaded. Install liblsl, and give its path in PYLSL_LIB."
        ) from error
    if os.environ.get(PEERS_VARIABLE, "").strip():
        # liblsl takes its settings once, and from one place only.
        content = io.StringIO()
        configuration().write(content)
        try:
            pylsl.set_config_content(content.getvalue())
        except NotImplementedError as error:
            raise BrainloopError(f"{PEERS_VARIABLE} needs liblsl 1.17.7 or later. Upgrade it.") from error
    return pylsl
