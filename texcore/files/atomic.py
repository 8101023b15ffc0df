"""Writing a file so that it is either complete or untouched."""

import os
import reprlib
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from ..imaging.errors import InputError

_drafts: dict[Path, IO[bytes]] = {}
_opening = threading.Lock()


def as_path(path: object, name: str = "path") -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"{name} is {reprlib.repr(path)}; give the name of a file.")
    return Path(os.fsdecode(path))


def require_writable(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder.")
    _refuse_read_only(path)
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {path}: {folder} is not a folder that you may write to.")


def _refuse_read_only(path: Path) -> None:
    """Renaming a draft over it would succeed on POSIX, where root may also write to anything."""
    if os.path.isfile(path) and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        raise InputError(f"cannot write {path}: it is read-only; allow writing to it, or give another name.")


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    _refuse_read_only(path)
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = target.with_name(f".texcore-{secrets.token_hex(6)}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with _opening:
                stream = _drafts[draft] = draft.open("w+b")
            with stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
            _drafts.pop(draft, None)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}.") from error


def abandon_drafts() -> None:
    """For a process that is about to end while other threads write. Their drafts go, and they can begin no more."""
    _opening.acquire()
    for draft, stream in _drafts.copy().items():
        with suppress(OSError):
            stream.close()  # Windows removes no open file
        with suppress(OSError):
            draft.unlink()
