"""Finding what has been painted. Krita has no signal for it, so a layer is read again and again, a little at a time."""

import time
import zlib
from collections.abc import Callable

from ...common.rectangles import Rectangle, enclosing

_TILE = 32
_BUDGET_SECONDS = 0.008


class Strokes:
    def __init__(self, read: Callable[[Rectangle], bytes], size: tuple[int, int]) -> None:
        self._read, self._size = read, size
        self._rows = -(-size[1] // _TILE)
        self._row_marks: dict[int, int] = {}
        self._tile_marks: dict[tuple[int, int], int] = {}
        self._changed: set[tuple[int, int]] = set()
        self._near_brush: set[int] = set()
        self._next_row = 0

    def look(self, everywhere: bool = False) -> None:
        """Look for changes: first near the latest, and then for a moment in the other rows of tiles in turn."""
        deadline = time.monotonic() + _BUDGET_SECONDS
        changed = [row for row in sorted(self._near_brush) if self._look_at(row)]
        for _ in range(self._rows):
            changed += [self._next_row] * self._look_at(self._next_row)
            self._next_row = (self._next_row + 1) % self._rows
            if time.monotonic() > deadline and not everywhere:
                break
        if changed:
            near = range(max(changed[-1] - 4, 0), min(changed[-1] + 5, self._rows))
            self._near_brush = set(near)

    def take(self) -> Rectangle | None:
        """One connected area that has changed since it was last taken."""
        tiles = [self._changed.pop()] if self._changed else []
        for row, column in tiles:
            touching = {(row + down, column + across) for down in (-1, 0, 1) for across in (-1, 0, 1)} & self._changed
            self._changed -= touching
            tiles += touching
        return enclosing([self._box(*tile) for tile in tiles]) if tiles else None

    def _box(self, row: int, column: int, width: int = _TILE) -> Rectangle:
        x = column * _TILE
        y = row * _TILE
        return x, y, min(width, self._size[0] - x), min(_TILE, self._size[1] - y)

    def _look_at(self, row: int) -> bool:
        mark = _mark(self._read(self._box(row, 0, self._size[0])))
        if mark == self._row_marks.get(row, 0):
            return False
        self._row_marks[row] = mark
        for column in range(-(-self._size[0] // _TILE)):
            mark = _mark(self._read(self._box(row, column)))
            if mark != self._tile_marks.get((row, column), 0):
                self._tile_marks[row, column] = mark
                self._changed.add((row, column))
        return True


def _mark(pixels: bytes) -> int:
    """A checksum of the pixels, which is zero for an empty area."""
    return 0 if pixels == bytes(len(pixels)) else zlib.crc32(pixels) + 1
