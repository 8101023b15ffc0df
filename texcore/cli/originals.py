"""A file that the command reads is replaced only if the output names that very file."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ..imaging.errors import InputError


class Originals(NamedTuple):
    identities: frozenset[object] = frozenset()
    named: Path | None = None  # the output, if the user gave a file's name

    def including(self, paths: Iterable[Path]) -> "Originals":
        return self._replace(identities=self.identities | {_identity(path) for path in paths})

    def holds(self, path: Path) -> bool:
        return os.path.exists(path) and _identity(path) in self.identities

    def require_spared(self, output: Path) -> None:
        if output != self.named and self.holds(output):
            raise InputError(
                f"the result would overwrite the original {output}; give another output, or that very name to -o."
            )


def _identity(path: Path) -> object:
    """The same through links and in any case of letters. Some network drives do not number their files."""
    status = path.stat() if os.path.exists(path) else None
    return (status.st_dev, status.st_ino) if status and status.st_ino else os.path.normcase(os.path.realpath(path))
