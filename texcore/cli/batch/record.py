"""What `--resume` goes by: a file is done only if it is known to come from the same tool, options and inputs.

A folder of results has a line in its record for each file: one checksum of all those and of the file's own bytes. So
the record names nothing, holds when the folder is moved, and can only ever be too short.
"""

import argparse
import hashlib
import os
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from ... import __version__
from ...catalogue import Tool
from ...files.reading import reading
from ...runtime.errors import InputError
from ..flags import FILE_KINDS
from ..jobs import Job

FILE_NAME = ".texcore-done"
_NOT_OPTIONS = ("tool", "output", "compare", "quiet", "resume", "overwrite")


class Record:
    def __init__(self, tool: Tool, flags: argparse.Namespace) -> None:
        self._tool = tool
        self._flags = flags
        network = getattr(flags, "network_file", None)
        self._network = _checksum(Path(network)) if network and os.path.isfile(network) else None
        self._lines: dict[Path, frozenset[bytes]] = {}  # by folder

    def finished(self, job: Job) -> frozenset[Path]:
        """Return those of the job's outputs that are done."""
        lines = self._lines_in(job.outputs.result.parent)
        present = [path for path in job.outputs.paths if os.path.isfile(path)]
        if not (lines and present):
            return frozenset()
        try:
            recipe = self.recipe(job)
            return frozenset(path for path in present if _line(recipe, job, path, _checksum(path)) in lines)
        except InputError:  # reading will say what is wrong, in its turn
            return frozenset()

    def recipe(self, job: Job) -> str:
        """Return a digest of all that decides the job's results."""
        files = {parameter.name for parameter in self._tool.of_kind(*FILE_KINDS)}
        options = {name: value for name, value in vars(self._flags).items() if name not in (*_NOT_OPTIONS, *files)}
        if self._network:
            options["network_file"] = self._network
        inputs = {name: list(map(_checksum, paths)) for name, paths in job.inputs(self._tool, self._flags).items()}
        return repr((__version__, self._tool.name, sorted(options.items()), inputs))

    def _lines_in(self, folder: Path) -> frozenset[bytes]:
        if folder not in self._lines:
            self._lines[folder] = frozenset()
            with suppress(OSError):
                self._lines[folder] = frozenset((folder / FILE_NAME).read_bytes().split())
        return self._lines[folder]


def enter(recipe: str, job: Job, path: Path, contents: IO[bytes]) -> None:
    """Record a file before it gets its name, so that a run that is killed leaves no unrecorded result."""
    contents.seek(0)
    line = _line(recipe, job, path, _checksum_of(contents))
    # Someone else's record in a shared folder is no reason to lose the result.
    with suppress(OSError), (job.outputs.result.parent / FILE_NAME).open("ab") as record:
        record.write(b"\n" + line)  # which also ends a line that was cut short


def _line(recipe: str, job: Job, path: Path, checksum: str) -> bytes:
    role = job.outputs.paths.index(path), path.suffix.lower()
    return hashlib.sha256(ascii((recipe, role, checksum)).encode()).hexdigest().encode()


def _checksum(path: Path) -> str:
    with reading(path) as stream:
        return _checksum_of(stream)


def _checksum_of(stream: Any) -> str:
    return hashlib.file_digest(stream, "sha256").hexdigest()
