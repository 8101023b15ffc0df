"""Changing one line of Krita's settings. configparser would rewrite the rest, and cannot read KDE's dialect."""

import os
import re
from pathlib import Path

from ..files import write_atomically

_GROUP, _KEY = b"[python]", b"enable_texcore_plugin="


def _lines(path: Path) -> list[bytes]:
    return path.read_bytes().splitlines(keepends=True) if path.exists() else []


def resource_folder(path: Path) -> Path | None:
    """Where the user has moved Krita's resources to, plug-ins included."""
    for line in _lines(path):
        if line.startswith(b"["):
            break
        if found := re.match(rb"ResourceDirectory(?:\[\$e\])?=(.+)", line.strip()):
            folder = Path(os.path.expandvars(found[1].decode(errors="surrogateescape")))
            return folder if folder.is_dir() else None
    return None


def is_enabled(path: Path) -> bool:
    return any(line.strip() == _KEY + b"true" for line in _lines(path))


def enable(path: Path) -> bytes:
    """Enable the plug-in. Returns what else had to be appended, which `disable` takes away again."""
    lines = [line for line in _lines(path) if not line.startswith(_KEY)]
    newline = b"\r\n" if lines and lines[0].endswith(b"\r\n") else b"\n"
    has_group = any(line.strip() == _GROUP for line in lines)
    appended = b""
    if lines and not lines[-1].endswith(b"\n") and (not has_group or lines[-1].strip() == _GROUP):
        appended = newline
    if not has_group:
        appended += newline * bool(lines) + _GROUP + newline
    lines = (b"".join(lines) + appended).splitlines(keepends=True)
    lines.insert([line.strip() for line in lines].index(_GROUP) + 1, _KEY + b"true" + newline)
    write_atomically(path, b"".join(lines))
    return appended


def disable(path: Path, appended: bytes) -> None:
    if path.exists():
        write_atomically(
            path, b"".join(line for line in _lines(path) if not line.startswith(_KEY)).removesuffix(appended)
        )
