"""Reads text and YAML as people save and type them."""

import codecs
from pathlib import Path
from typing import Any

import yaml

from brainloop.errors import BrainloopError

MAX_YAML_BYTES = 256 * 1024
MAX_YAML_VALUES = 50_000
MAX_YAML_DEPTH = 32

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def decode_text(content: bytes) -> str:
    """By byte-order mark, else as UTF-16 if every other byte is zero, else UTF-8, else Windows-1252."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    head = content[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return content.decode(encoding, errors="replace")
    return content.decode(errors="brainloop-cp1252")


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Byte by byte, so that one stray byte does not garble the UTF-8 around it."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("brainloop-cp1252", _as_cp1252)


def read_yaml(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            return parse_yaml(file.read(MAX_YAML_BYTES + 1), str(path))
    except OSError as error:
        raise BrainloopError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def parse_yaml(content: bytes | str, owner: str) -> Any:
    """Plain data only: no tags that build objects, no repeated keys, and dates stay text."""
    if len(content) > MAX_YAML_BYTES:
        raise BrainloopError(f"{owner} is over the limit of {MAX_YAML_BYTES // 1024} KiB for YAML.")
    text = decode_text(content) if isinstance(content, bytes) else content
    try:
        value = yaml.load(text.replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a"), _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = " Indent with spaces, not tabs." if "\\t" in str(error.problem) else ""
        raise BrainloopError(f"{owner}{line} is not valid YAML: {error.problem}.{hint}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise BrainloopError(f"{owner} is not valid YAML: {str(error).splitlines()[0]}.") from None
    _check_plain(value, owner)
    return value


def _check_plain(root: Any, owner: str) -> None:
    """Aliases can make a small file stand for an endless one."""
    pending, letters = [(root, 0)], 0
    for _ in range(MAX_YAML_VALUES):
        if not pending:
            return
        value, depth = pending.pop()
        letters += sum(len(text) for text in (value if isinstance(value, dict) else [value]) if isinstance(text, str))
        if letters > 4 * MAX_YAML_BYTES:
            raise BrainloopError(
                f"{owner} is over the limit of {4 * MAX_YAML_BYTES >> 20} MiB with its aliases spelt out."
            )
        if depth > MAX_YAML_DEPTH or len(pending) > MAX_YAML_VALUES:
            break
        if isinstance(value, dict | list):
            pending += [(child, depth + 1) for child in (value.values() if isinstance(value, dict) else value)]
        elif not isinstance(value, str | int | float | None) or (type(value) is int and abs(value) >= 2**63):
            raise BrainloopError(f"{owner} holds {value!r:.40}; use text, ordinary numbers, lists and maps.")
    raise BrainloopError(f"{owner} is over the limit of {MAX_YAML_VALUES} values, {MAX_YAML_DEPTH} deep.")


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != "tag:yaml.org,2002:merge":
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"{key.value!r} stands twice", problem_mark=key.start_mark)
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"  # Or a node named `on` or `1` would lose its name.
        return super().construct_mapping(node, deep)


_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda loader, node: node.value)
