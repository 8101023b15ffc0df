"""A JPEG's quantised coefficients, and the order in which a scan visits their blocks (T.81, Annex A)."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .segments import FRAMES, PROGRESSIVE, Segment

SIDE = 8
LAST = SIDE * SIDE - 1  # coefficient
_HEADER = struct.Struct(">BHHB")


class Component(NamedTuple):
    identifier: int
    down: int  # blocks in each unit
    across: int
    table: int  # of quantisation steps


class Frame(NamedTuple):
    marker: int
    precision: int
    rows: int
    columns: int
    components: tuple[Component, ...]

    @staticmethod
    def of(segments: Sequence[Segment]) -> "Frame":
        headers = [segment for segment in segments if segment.marker in FRAMES]
        if not headers:
            raise ValueError("it holds no picture")
        marker, body, _ = headers[0]
        precision, rows, columns, count = _HEADER.unpack_from(body)
        triples = struct.iter_unpack("BBB", body[_HEADER.size : _HEADER.size + 3 * count])
        components = [Component(name, sampling & 15, sampling >> 4, table) for name, sampling, table in triples]
        if count == 1:  # alone, it is never subsampled
            components = [components[0]._replace(down=1, across=1)]
        return Frame(marker, precision, rows, columns, tuple(components))

    def segment(self) -> Segment:
        triples = [bytes([each.identifier, each.across << 4 | each.down, each.table]) for each in self.components]
        header = _HEADER.pack(self.precision, self.rows, self.columns, len(triples))
        return Segment(self.marker, header + b"".join(triples))

    @property
    def is_progressive(self) -> bool:
        return self.marker == PROGRESSIVE

    @property
    def unit(self) -> tuple[int, int]:
        """The pixels of a minimum coded unit, which holds whole blocks of every component."""
        return SIDE * max(each.down for each in self.components), SIDE * max(each.across for each in self.components)

    @property
    def units(self) -> tuple[int, int]:
        return -(-self.rows // self.unit[0]), -(-self.columns // self.unit[1])

    def grids(self) -> list[np.ndarray]:
        """Return, for each component, the numbers of its blocks as they lie in the picture."""
        grids = []
        first = 0
        for component in self.components:
            shape = self.units[0] * component.down, self.units[1] * component.across
            grids.append(np.arange(first, first + shape[0] * shape[1], dtype=np.int32).reshape(shape))
            first += grids[-1].size
        return grids

    def empty_blocks(self) -> np.ndarray:
        """Return zeros for all coefficients, as (blocks, 64) int16. Each block is in zigzag order."""
        per_unit = sum(component.down * component.across for component in self.components)
        return np.zeros((self.units[0] * self.units[1] * per_unit, LAST + 1), np.int16)

    def route(self, scanned: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """Return a scan's blocks as (units, blocks), and which of the `scanned` components each column belongs to."""
        grids = self.grids()
        if len(scanned) == 1:  # then blocks that lie wholly beyond the picture are left out
            component = self.components[scanned[0]]
            rows = -(-self.rows * component.down // self.unit[0])
            columns = -(-self.columns * component.across // self.unit[1])
            return grids[scanned[0]][:rows, :columns].reshape(-1, 1).copy(), np.zeros(1, np.int64)
        down, across = self.units
        parts = []
        for number in scanned:
            by_unit = grids[number].reshape(down, self.components[number].down, across, -1).swapaxes(1, 2)
            parts.append(by_unit.reshape(down * across, -1))
        owners = np.repeat(np.arange(len(parts), dtype=np.int64), [part.shape[1] for part in parts])
        return np.ascontiguousarray(np.hstack(parts)), owners
