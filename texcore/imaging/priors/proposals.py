"""Proposals: guesses at what belongs in a hole, all cut into the same blocks, so that a judge can compare them."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from ...runtime.kernels import float32, inlined, kernel
from ...runtime.vectors import convert, load, maximum, minimum, splat, store
from ..boxes import Box, expand, shape_of
from ..matching.features import LANES
from .prior import Prior
from .scenes import KNOWN, Scene, pixel_at

BLOCK_LEVEL = 3
BLOCK = 1 << BLOCK_LEVEL
EVIDENCE = 9  # numbers for each block, which mean what the proposer likes
_WEIGHT_LANE = np.array([0, 0, 0, 1], np.float32)

Kind = Literal["start", "membrane", "slope", "joined", "unpaired", "repeat", "network"]


class Proposal(NamedTuple):
    kind: Kind
    pixels: np.ndarray  # (blocks, BLOCK, BLOCK, LANES) uint8 features, with an opacity in the last lane
    evidence: np.ndarray  # (blocks, EVIDENCE) float32, of about unit size
    flaws: np.ndarray | float = 0.0  # (blocks,), taken from its scores: what the eye minds, and no one block shows
    grain: np.ndarray | None = None  # (blocks,): the variance that it leaves out, if it is a smooth surface


class Blocks(NamedTuple):
    """The squares of a grid that touch a hole or a ring round it. In the ring, a proposal can be seen to be right."""

    box: Box  # of the grid. It may reach beyond the scene's bottom and right
    numbers: np.ndarray  # (rows, columns) int32: each square's number as a block, or -1
    corners: np.ndarray  # (blocks, 2) in the scene
    known: np.ndarray  # (blocks, BLOCK, BLOCK, LANES) uint8: the scene's pixels
    hole: np.ndarray  # (blocks, BLOCK, BLOCK) bool

    @staticmethod
    def of(scene: Scene, ring: int) -> "Blocks":
        near = expand(scene.box, ring, scene.distances.shape)
        rows, columns = (slice(side.start // BLOCK * BLOCK, -(-side.stop // BLOCK) * BLOCK) for side in near)
        box = rows, columns
        is_near = np.zeros(shape_of(box), bool)
        distances = scene.distances[box]
        is_near[: distances.shape[0], : distances.shape[1]] = distances <= ring
        by_rows = is_near.view(np.uint64).reshape(len(is_near) // BLOCK, BLOCK, -1)  # eight pixels to a word
        is_block = by_rows.any(axis=1)
        corners = np.ascontiguousarray(np.argwhere(is_block) * BLOCK + (rows.start, columns.start))
        numbers = np.full(is_block.shape, -1, np.int32)
        numbers[is_block] = np.arange(len(corners))
        known = np.zeros((len(corners), BLOCK, BLOCK, LANES), np.uint8)
        blocks = Blocks(box, numbers, corners, known, np.zeros(known.shape[:3], bool))
        _copy_scene(scene.pixels, corners, known, blocks.hole)
        return blocks

    @property
    def middles(self) -> np.ndarray:
        return np.asarray(self.corners + (BLOCK - 1) / 2)

    @property
    def origin(self) -> tuple[int, int]:
        return self.box[0].start, self.box[1].start

    def at(self, places: np.ndarray) -> np.ndarray:
        """The number of the block at each of (..., 2) places in the scene, or -1."""
        y, x = np.moveaxis((places.astype(np.int64) - self.origin) >> BLOCK_LEVEL, -1, 0)
        rows, columns = self.numbers.shape
        is_inside = (y >= 0) & (y < rows) & (x >= 0) & (x < columns)
        return np.where(is_inside, self.numbers.take(y * columns + x, mode="clip"), -1)

    def on_grid(self, values: np.ndarray, elsewhere: float = 0) -> np.ndarray:
        """(blocks, ...) values as (rows, columns, ...)."""
        grid = np.full((*self.numbers.shape, *values.shape[1:]), elsewhere, values.dtype)
        grid[self.numbers >= 0] = values
        return grid

    def proposal(self, kind: Kind, drawn: Prior, evidence: Sequence[np.ndarray | float]) -> Proposal:
        """The proposal that shows a picture, whose level counts from the scene's."""
        pixels = np.zeros(self.known.shape, np.uint8)
        top, left = map(int, drawn.corner)
        _enlarge(np.ascontiguousarray(drawn.values), top, left, 0.5**drawn.level, self.corners, pixels)
        return Proposal(kind, pixels, self.evidence(evidence))

    def evidence(self, columns: Sequence[np.ndarray | float]) -> np.ndarray:
        evidence = np.zeros((len(self.corners), EVIDENCE), np.float32)
        for number, column in enumerate(columns):
            evidence[:, number] = column
        return evidence


@kernel
def _copy_scene(image: np.ndarray, corners: np.ndarray, known: np.ndarray, hole: np.ndarray) -> None:
    for block in range(len(corners)):
        top, left = corners[block, 0], corners[block, 1]
        for row in range(min(BLOCK, image.shape[0] - top)):
            for column in range(min(BLOCK, image.shape[1] - left)):
                pixel = load(image, ((top + row) * image.shape[1] + left + column) * LANES, LANES)
                store(known, ((block * BLOCK + row) * BLOCK + column) * LANES, pixel)
                hole[block, row, column] = pixel[LANES - 1] == 0


@kernel
def _enlarge(values: np.ndarray, top: int, left: int, scale: float, corners: np.ndarray, pixels: np.ndarray) -> None:
    """Interpolate a prior's values bilinearly, and divide them by their weights. Its edge pixels reach to its edges."""
    rows, columns = values.shape[:2]
    for block in range(len(corners)):
        for row in range(BLOCK):
            y = (corners[block, 0] + row + 0.5) * scale - top
            if not 0 < y < rows:
                continue
            y = max(y - 0.5, 0)
            above, below, down = int(y), min(int(y) + 1, rows - 1), splat(float32(y - int(y)), LANES)
            for column in range(BLOCK):
                x = (corners[block, 1] + column + 0.5) * scale - left
                if not 0 < x < columns:
                    continue
                x = max(x - 0.5, 0)
                first, second = int(x), min(int(x) + 1, columns - 1)
                one, other = pixel_at(values, above, first), pixel_at(values, above, second)
                one = one + (pixel_at(values, below, first) - one) * down
                other = other + (pixel_at(values, below, second) - other) * down
                value = one + (other - one) * splat(float32(x - first), LANES)
                weight = value[LANES - 1]
                if weight > 0.01:
                    opacity = load(_WEIGHT_LANE, 0, LANES) * splat(float32(weight * KNOWN - 1), LANES)
                    put_pixel(pixels, block, row, column, value * splat(float32(1) / weight, LANES) + opacity)


@inlined
def put_pixel(pixels: np.ndarray, block: int, row: int, column: int, value: Any) -> None:
    value = minimum(maximum(value + splat(float32(0.5), LANES), splat(float32(0), LANES)), splat(float32(255), LANES))
    store(pixels, ((block * BLOCK + row) * BLOCK + column) * LANES, convert(value, np.uint8))
