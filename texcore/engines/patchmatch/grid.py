"""The patches that cover a hole, and what each is matched to: the nearest-neighbour field."""

from typing import NamedTuple

import numpy as np

from ...imaging.masks import coordinates_of
from ...imaging.matching.features import LANES
from ...runtime.kernels import inlined, kernel, uint32
from ...runtime.threads import in_chunks
from .levels import MOSTLY, PATCH, Level


class Grid(NamedTuple):
    stride: int  # 2 or 4 pixels between patches
    hole: np.ndarray  # (rows, columns) uint8, 1 in the hole
    cells: np.ndarray  # (cells, 2) int32: the 2×2 blocks that hold hole pixels, counted in blocks
    places: np.ndarray  # (patches, 2) int32: top left corners, counted in strides, in reading order
    numbers: np.ndarray  # int32 by place, with a border of one: the patch's number, or -1


class Matches(NamedTuple):
    corners: np.ndarray  # (patches, 2) int32 in the source; a negative row means none yet
    shifts: np.ndarray  # (patches, LANES) float32: the colour that is added to the source's patch
    weights: np.ndarray  # (patches,) float32: how much its vote counts
    costs: np.ndarray  # (patches,) float32: how badly it fits


def _any_of_four(mask: np.ndarray) -> np.ndarray:
    return (mask[::2] | mask[1::2]).view(np.uint16) != 0


def cover_hole(level: Level, stride: int) -> Grid:
    """The grid of every patch at this stride that touches the hole."""
    hole = level.known < MOSTLY
    cells = _any_of_four(hole)
    touched = cells if stride == 2 else _any_of_four(cells)
    step = 1
    while step * stride < PATCH:
        touched = touched[step:] | touched[:-step]
        touched = touched[:, step:] | touched[:, :-step]
        step *= 2
    places = coordinates_of(touched)
    numbers = np.full((touched.shape[0] + 2, touched.shape[1] + 2), -1, np.int32)
    numbers[1:-1, 1:-1][touched] = np.arange(len(places), dtype=np.int32)
    return Grid(stride, hole.view(np.uint8), coordinates_of(cells), places, numbers)


def unmatched(grid: Grid) -> Matches:
    count = len(grid.places)
    return Matches(
        corners=np.full((count, 2), -1, np.int32),
        shifts=np.zeros((count, LANES), np.float32),
        weights=np.ones(count, np.float32),
        costs=np.ones(count, np.float32),
    )


def random_blocks(grid: Grid, corners: np.ndarray, rng: np.random.Generator) -> Matches:
    """Matches that give each block of PATCH pixels one of `corners`. The patches between blocks do not vote."""
    matches = unmatched(grid)
    matches.corners[...] = corners[rng.integers(len(corners), size=len(grid.places))]
    matches.weights[(grid.places % (PATCH // grid.stride)).any(axis=1)] = 1e-6
    return matches


def inherit_matches(coarse: Grid, matches: Matches, source_shape: tuple[int, ...], fine: Grid) -> Matches:
    """Matches for the fine grid, in which each patch's middle goes on with the coarser level's copy there."""
    inherited = unmatched(fine)
    in_chunks(_inherit, len(fine.places), 50_000, coarse, matches.corners, source_shape, fine, inherited.corners)
    return inherited


def origins_of(pixels: np.ndarray, grid: Grid, matches: Matches, source_shape: tuple[int, ...]) -> np.ndarray:
    """Where each hole pixel comes from, according to the patch that is centred nearest to it."""
    origins = np.empty_like(pixels)
    in_chunks(_follow_offsets, len(pixels), 100_000, pixels, grid, matches.corners, source_shape, origins)
    return origins


@kernel
def _inherit(
    coarse: Grid, corners: np.ndarray, limits: tuple[int, int], fine: Grid, inherited: np.ndarray, start: int, stop: int
) -> None:
    for patch in range(start, stop):
        y, x = fine.places[patch, 0] * fine.stride + PATCH // 2, fine.places[patch, 1] * fine.stride + PATCH // 2
        from_y, from_x = _origin(coarse, corners, limits, y >> 1, x >> 1)
        inherited[patch, 0], inherited[patch, 1] = 2 * from_y - PATCH // 2, 2 * from_x - PATCH // 2


@kernel
def _follow_offsets(
    pixels: np.ndarray,
    grid: Grid,
    corners: np.ndarray,
    limits: tuple[int, int],
    origins: np.ndarray,
    start: int,
    stop: int,
) -> None:
    for pixel in range(uint32(start), uint32(stop)):
        origins[pixel, 0], origins[pixel, 1] = _origin(grid, corners, limits, pixels[pixel, 0], pixels[pixel, 1])


@inlined
def _origin(grid: Grid, corners: np.ndarray, limits: tuple[int, int], y: int, x: int) -> tuple[int, int]:
    inset = (PATCH - grid.stride) // 2
    stride_bits = grid.stride >> 1
    row = min(max(y - inset, 0) >> stride_bits, grid.numbers.shape[0] - 3)
    column = min(max(x - inset, 0) >> stride_bits, grid.numbers.shape[1] - 3)
    patch = grid.numbers[uint32(row + 1), uint32(column + 1)]
    if patch < 0:
        return -1, -1
    from_y = corners[patch, 0] + y - row * grid.stride
    from_x = corners[patch, 1] + x - column * grid.stride
    return min(from_y, limits[0] - 1), min(from_x, limits[1] - 1)  # a patch may reach into the level's padding
