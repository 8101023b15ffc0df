"""Changing files so that a failure halfway can be taken back."""

import os
import shutil
import stat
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
        remove(draft)


def remove(path: Path) -> None:
    """Remove a file or folder as far as it can be: the caller looks whether it is gone."""
    _delete(path)
    if os.path.lexists(path) and not os.path.islink(path):
        _make_writable(path)
        _delete(path)


def _delete(path: Path) -> None:
    if os.path.isdir(path) and not os.path.islink(path):
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


def _make_writable(path: Path) -> None:
    """Allow deleting. Windows keeps read-only files, and other systems what is in a read-only folder."""
    inside = [os.path.join(folder, name) for folder, folders, files in os.walk(path) for name in (*folders, *files)]
    for each in (str(path), *inside):
        if not os.path.islink(each):
            with suppress(OSError):
                os.chmod(each, os.stat(each).st_mode | stat.S_IWUSR)


class Changes:
    """Changes to files. If its `with` block fails, everything placed through it goes back to how it was.

    One that is part of a `whole` can fail alone, and if it succeeds is still taken back with the whole.
    """

    def __init__(self, whole: "Changes | None" = None) -> None:
        self.placed: list[Path] = []
        self.made_folders: list[Path] = []
        self._whole = whole
        self._undo: list[Callable[[], object]] = []
        self._set_aside: list[Path] = []

    def __enter__(self) -> "Changes":
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if failure:
            for undo in reversed(self._undo):
                with suppress(OSError):
                    undo()
        elif self._whole:
            self._whole.placed += self.placed
            self._whole.made_folders += self.made_folders
            self._whole._undo += self._undo
            self._whole._set_aside += self._set_aside
        else:
            for old in self._set_aside:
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
