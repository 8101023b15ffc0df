"""Writing a file so that it is either complete or untouched, under a name that no other program has taken meanwhile."""

import itertools
import os
import reprlib
import secrets
import shutil
import stat
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ..runtime.errors import InputError

_LONGEST_NAME = 255

_drafts: dict[Path, IO[bytes]] = {}
_new_folders: list[Path] = []
_naming = threading.RLock()  # held while a name is made, so that `abandon` misses none


@dataclass
class Destination:
    """Where a file is written. If it may not replace one that is there by then, `path` becomes the next free name."""

    path: Path
    may_replace: bool = True
    on_complete: Callable[[IO[bytes]], object] = lambda _: None  # is given the whole file, before it has its name

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        target = self.path
        if self.may_replace:
            require_writable(self.path)
            target = Path(os.path.realpath(self.path))  # a link stays a link
        with _explaining(self.path), _draft_in(target.parent) as (draft, stream):
            with stream:
                if self.may_replace and target.exists():
                    shutil.copystat(target, draft)  # first, or a private file's draft could be read by others
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
                self.on_complete(stream)
            if self.may_replace:
                draft.replace(target)
            else:
                self.path = _given_free_name(draft, target)


def replacing(path: Path) -> AbstractContextManager[IO[bytes]]:
    """A stream whose bytes take the place of `path` once they are all there."""
    return Destination(path).opened()


def as_path(path: object, name: str = "path") -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"{name} is {reprlib.repr(path)}; give the name of a file.")
    return Path(os.fsdecode(path))


def require_writable(path: Path) -> None:
    with _explaining(path):
        target = Path(os.path.realpath(path))
        folder = next((parent for parent in target.parents if os.path.lexists(parent)), target)
        if not (stat.S_ISDIR(folder.stat().st_mode) and os.access(folder, os.W_OK | os.X_OK)):
            raise InputError(f"cannot write {path}: {folder} is not a folder that you may write to.")
        for name in target.relative_to(folder).parts:
            if len(name) > _LONGEST_NAME:  # Windows says only that there is no such file
                raise InputError(f"cannot write {path}: a name may have at most {_LONGEST_NAME} characters.")
            with suppress(FileNotFoundError):
                (folder / name).lstat()  # fails otherwise if the name is too long for this disk
        with suppress(FileNotFoundError):
            _require_plain_file(path)


def _require_plain_file(path: Path) -> None:
    mode = path.stat().st_mode
    if not stat.S_ISREG(mode):
        raise InputError(f"cannot write {path}: it is {'a folder' if stat.S_ISDIR(mode) else 'not a file'}.")
    # Renaming a draft over it would succeed on POSIX, where root may also write to anything.
    if not (os.access(path, os.W_OK) and mode & 0o222):
        raise InputError(f"cannot write {path}: it is read-only; allow writing to it, or give another name.")


def numbered(path: Path) -> Iterator[Path]:
    """Yield `a.png`, `a-2.png`, `a-3.png` and so on."""
    yield path
    for number in itertools.count(2):
        yield path.with_stem(f"{path.stem}-{number}")


def new_folder(path: Path) -> Path:
    """Make the first of the numbered folders that is not there. `remove_unused_folders` takes it away again."""
    with _explaining(path), _naming:
        folder = _claimed(path, Path.mkdir)
        _new_folders.append(folder)
    return folder


def remove_unused_folders() -> None:
    while _new_folders:
        with suppress(OSError):
            _new_folders.pop().rmdir()


def abandon() -> None:
    """Remove all drafts, and allow no new ones, for a process that is about to end while other threads write."""
    _naming.acquire()
    for draft, stream in _drafts.copy().items():
        with suppress(OSError, RuntimeError):
            stream.close()  # Windows removes no open file
        with suppress(OSError):
            draft.unlink()
    remove_unused_folders()


@contextmanager
def _draft_in(folder: Path) -> Iterator[tuple[Path, IO[bytes]]]:
    draft = folder / f".texcore-{secrets.token_hex(6)}.part"
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with _naming:
            _drafts[draft] = draft.open("x+b")
        yield draft, _drafts[draft]
    finally:
        draft.unlink(missing_ok=True)
        _drafts.pop(draft, None)


def _given_free_name(draft: Path, path: Path) -> Path:
    """Move a draft to the first free name, and return it. An empty file claims it: memory cards have no hard links."""
    with _naming:
        free = _claimed(path, lambda each: each.touch(exist_ok=False))
        try:
            return draft.replace(free)
        except OSError:
            free.unlink()
            raise


def _claimed(path: Path, create: Callable[[Path], object]) -> Path:
    names = numbered(path)
    while True:
        with suppress(FileExistsError):
            create(name := next(names))
            return name


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}.") from error
