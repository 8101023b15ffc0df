"""Results that a preview has shown, so that neither the next mark nor OK has to compute them again.

Everything here can be made anew from the request that names it, and comes out the same.
"""

import hashlib
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..pipelines.compactions.compaction import Compaction

_MOST_BYTES = 600_000_000

_kept: dict[str, tuple[Any, int]] = {}  # with their sizes, the stalest first
_keeping = threading.Lock()


def keep(key: str, result: object) -> None:
    size = sum(part.nbytes for part in _parts(result) if isinstance(part, np.ndarray))
    with _keeping:
        _kept[key] = result, size
        while len(_kept) > 1 and sum(size for _, size in _kept.values()) > _MOST_BYTES:
            del _kept[next(iter(_kept))]


def recall(key: str) -> Any:
    """What was kept under this key, or None."""
    with _keeping:
        if key not in _kept:
            return None
        _kept[key] = _kept.pop(key)
        return _kept[key][0]


def is_empty() -> bool:
    return not _kept


def forget() -> None:
    with _keeping:
        _kept.clear()


def fingerprint(name: str, arguments: dict[str, Any]) -> str:
    """A key for a tool's result, from all that it is given."""
    digest = hashlib.sha256(name.encode())
    for part in _parts(sorted(arguments.items())):
        if isinstance(part, np.ndarray):
            digest.update(f"{part.shape} {part.dtype}".encode())
            digest.update(np.ascontiguousarray(part))
        else:
            digest.update(f"{part!r},".encode())
    return digest.hexdigest()


def _parts(value: object) -> Iterator[object]:
    if isinstance(value, Compaction):
        value = value.texture, value.control, value.direction
    if isinstance(value, list | tuple):
        for each in value:
            yield from _parts(each)
    else:
        yield value
