"""Changing files so that a failure halfway can be taken back."""

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


def write_atomically(path: Path, data: bytes) -> None:
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = target.with_name(f".{target.name}.texcore-new")
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


class Changes:
    """If its `with` block fails, everything placed through it goes back to how it was."""

    def __init__(self) -> None:
        self.placed: list[Path] = []
        self.made_folders: list[Path] = []
        self._undo: list[Callable[[], object]] = []
        self._set_aside: list[Path] = []

    def __enter__(self) -> "Changes":
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        for undo in reversed(self._undo) if failure else ():
            with suppress(OSError):
                undo()
        for old in () if failure else self._set_aside:
            remove(old)

    def make_folder(self, folder: Path) -> None:
        for each in reversed([folder, *folder.parents]):
            if not each.is_dir():
                each.mkdir()
                self.made_folders.append(each)
                self._undo.append(each.rmdir)

    def claim(self, path: Path) -> Path:
        """Clear the way for a new file or folder."""
        self.make_folder(path.parent)
        if os.path.lexists(path):
            old = path.with_name(f".{path.name}.texcore-old")
            remove(old)
            path.rename(old)
            self._set_aside.append(old)
            self._undo.append(lambda: old.rename(path))
        self._undo.append(lambda: remove(path))
        self.placed.append(path)
        return path

    def protect(self, path: Path) -> None:
        """Remember a file of someone else's that is about to be edited."""
        self.make_folder(path.parent)
        content = path.read_bytes() if path.exists() else None
        self._undo.append(lambda: remove(path) if content is None else write_atomically(path, content))
