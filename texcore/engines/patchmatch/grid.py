"""The patches that cover a hole, and what each is matched to: the nearest-neighbour field."""

from typing import NamedTuple

import numpy as np

from ...imaging.features import LANES
from ...imaging.kernels import in_chunks, inlined, kernel
from ...imaging.masks import coordinates_of
from ...imaging.origins import upsample_origins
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
    """Every patch on a lattice of this stride that touches the hole."""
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
    """Each block of PATCH pixels is matched to one of `corners`, and the patches between blocks do not vote."""
    matches = unmatched(grid)
    matches.corners[...] = corners[rng.integers(len(corners), size=len(grid.places))]
    matches.weights[(grid.places % (PATCH // grid.stride)).any(axis=1)] = 1e-6
    return matches


def inherit_matches(coarse: Grid, matches: Matches, source_shape: tuple[int, ...], fine: Grid) -> Matches:
    """Match each patch so that its middle goes on with the coarser level's copy there."""
    middles = fine.places * np.int32(fine.stride) + np.int32(PATCH // 2)
    parents = origins_of(middles // 2, coarse, matches, source_shape)
    return unmatched(fine)._replace(corners=upsample_origins(parents, *middles.T) - np.int32(PATCH // 2))


def origins_of(pixels: np.ndarray, grid: Grid, matches: Matches, source_shape: tuple[int, ...]) -> np.ndarray:
    """Where each hole pixel comes from, according to the patch that is centred nearest to it."""
    origins = np.empty_like(pixels)
    in_chunks(_follow_offsets, len(pixels), 100_000, pixels, grid, matches.corners, source_shape, origins)
    return origins


@inlined
def _centred_on(grid: Grid, y: int, x: int) -> int:
    lead = (PATCH - grid.stride) // 2
    row = min(max(y - lead, 0) // grid.stride, grid.numbers.shape[0] - 3)
    column = min(max(x - lead, 0) // grid.stride, grid.numbers.shape[1] - 3)
    return grid.numbers[row + 1, column + 1]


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
    for pixel in range(start, stop):
        patch = _centred_on(grid, pixels[pixel, 0], pixels[pixel, 1])
        for axis in range(2):
            origin = corners[patch, axis] + pixels[pixel, axis] - grid.places[patch, axis] * grid.stride
            if patch < 0:
                origin = -1
            origins[pixel, axis] = min(origin, limits[axis] - 1)  # a patch may reach into the level's padding
