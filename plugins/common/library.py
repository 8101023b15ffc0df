"""The folder in which both hosts keep the user's compactions."""

import os
import re
from pathlib import Path

from . import installation

SUFFIX = ".texcore"


def folder() -> Path:
    return Path(installation.read()["library"])


def saved() -> list[Path]:
    """The saved compactions' files, the newest first."""
    try:
        return sorted(folder().glob(f"*{SUFFIX}"), key=lambda path: -path.lstat().st_mtime_ns)
    except OSError:
        return []


def newest() -> str:
    return next(map(str, saved()), "")


def place_for(name: str) -> tuple[str, bool]:
    """A path, and whether a file there may be replaced. Only a full path names that very file."""
    if os.path.isabs(path := os.path.expanduser(name)):
        return path, True
    stem = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name.removesuffix(SUFFIX)).strip(" .")[:60] or "Compaction"
    return str(folder() / f"{stem}{SUFFIX}"), False
