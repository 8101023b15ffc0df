"""Keeping compiled kernels on disk. Whatever is wrong with the cache costs a compilation, and nothing else."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile


class _CheckedFiles(IndexDataCacheFile):
    """Each entry has a checksum, since damaged machine code would crash, and says what it was compiled from.

    numba writes the index first, so after a full disk the index can point to another entry's file.
    """

    def save(self, key: Any, data: Any) -> None:
        super().save(key, zlib.compress(self._dump((self._origin(key), data)), level=0))

    def load(self, key: Any) -> Any:
        if (entry := super().load(key)) is None:
            return None
        origin, data = pickle.loads(zlib.decompress(entry))
        return data if origin == self._origin(key) else None

    def _origin(self, key: Any) -> tuple[Any, ...]:
        return self._version, self._source_stamp, key

    def _load_index(self) -> Any:
        """A damaged index counts as empty, so that the next save replaces it."""
        with suppress(Exception):
            return super()._load_index()
        return {}


class _ForgivingCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name = f"{self._impl.filename_base}.z"  # numba's own cache could not read these files
        self._cache_file = _CheckedFiles(self.cache_path, name, self._impl.locator.get_source_stamp())

    def _guard_against_spurious_io_errors(self) -> suppress:
        """numba loads and saves within this. Unpickling raises errors of every type."""
        return suppress(Exception)


def cached(dispatcher: Any, function: Callable[..., Any]) -> Any:
    """The dispatcher that compiles `function`, with a cache if there is a place for one."""
    with suppress(RuntimeError):  # no folder can be written to
        dispatcher._cache = _ForgivingCache(function)
    return dispatcher
