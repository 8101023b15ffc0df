"""Keeping compiled kernels on disk. Whatever is wrong with the cache costs a compilation, and nothing else.

numba looks only at the date of a kernel's own file, and so misses a change to a callee or a constant in another.
"""

import hashlib
import inspect
import os
import pickle
import sys
import uuid
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

# All that a kernel can import. An edit to a tool, the command or the worker needs no compilation.
KEYED_PACKAGES = ("runtime", "imaging", "engines", "files", "pipelines")


def _digest(paths: Iterable[Path]) -> bytes:
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sorted(paths))).digest()


# Read on import, so that a process which outlives an upgrade cannot file its old code under the new sources.
_SOURCES = _digest(path for name in KEYED_PACKAGES for path in (Path(__file__).parents[1] / name).rglob("[!.]*.py"))


class _Files:
    """A kernel's entries. Each has its own file and there is no index, so processes may save at the same time."""

    def __init__(self, stem: Path, stamp: object) -> None:
        self._stem = stem
        self._stamp = stamp

    def save(self, key: Any, code: Any) -> None:
        draft = self._stem.with_name(f"{uuid.uuid4().hex}.part")
        try:
            # For zlib's checksum, since damaged machine code would crash.
            draft.write_bytes(zlib.compress(dumps((self._stamp, key, code)), level=0))
            os.replace(draft, self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def load(self, key: Any) -> Any:
        stamp, saved_key, code = pickle.loads(zlib.decompress(self._path(key).read_bytes()))
        return code if (stamp, saved_key) == (self._stamp, key) else None

    def _path(self, key: Any) -> Path:
        """Return a path that an edit does not change, so that a new entry replaces the stale one."""
        signature, processor, _ = key
        return Path(f"{self._stem}-{zlib.crc32(repr((signature, processor)).encode()):08x}.nbc")


class _SourceKeyedCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        source = Path(inspect.getfile(function))
        stem = Path(self.cache_path, f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}")
        stamp = _SOURCES, _digest([source]), numba.__version__, os.environ.get("NUMBA_BOUNDSCHECK")
        self._cache_file = _Files(stem, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Load without numba's first importing all that its compiler needs."""
        rtsys.initialize(context)  # a symbol that is missing would end the process
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)
        return None

    def _guard_against_spurious_io_errors(self) -> suppress:
        """Ignore any error in loading or saving, since unpickling raises errors of every type."""
        return suppress(Exception)


class _OpenedOnUse:
    """Opening a cache tries its folder, and a process uses few of the kernels that it imports."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _cache(self) -> Any:
        try:
            return _SourceKeyedCache(self._function)
        except (RuntimeError, OSError):  # no folder can be written to, or an upgrade has removed the source
            return NullCache()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)


def cached(dispatcher: Any, function: Callable[..., Any]) -> Any:
    """Return the dispatcher that compiles `function`, with a cache if there is a place for one."""
    dispatcher._cache = _OpenedOnUse(function)
    return dispatcher
