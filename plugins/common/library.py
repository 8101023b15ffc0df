"""The folder in which both hosts keep the user's compactions."""

import itertools
import re
from pathlib import Path

from . import installation
from .installation import TexcoreError

SUFFIX = ".texcore"


def folder() -> Path:
    return Path(installation.read()["library"])


def saved() -> list[Path]:
    """The newest first."""
    try:
        return sorted(folder().glob(f"*{SUFFIX}"), key=lambda path: -path.lstat().st_mtime_ns)
    except OSError:
        return []


def newest() -> str:
    return next(map(str, saved()), "")


def place_for(name: str) -> str:
    """A full path is taken as it is. A name gets a new file in the folder, so that it replaces none."""
    if Path(name).is_absolute():
        return name
    stem = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name.removesuffix(SUFFIX)).strip(" .")[:60] or "Compaction"
    try:
        folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise TexcoreError(f"The folder {folder()} cannot be made ({error.strerror}).") from error
    paths = (folder() / f"{stem}{f' {number}' * (number > 1)}{SUFFIX}" for number in itertools.count(1))
    return str(next(path for path in paths if not path.exists()))
