"""Step 2: ranking labels for one location by Imprv (Equation 8), with FFTs and summed-area tables.

Imprv is a sum of squared differences over some *planes*: lanes of the constraints' pictures, and then lanes of S.
Ours: a large source is divided into tiles. A search compares a few pixels at some random *spots* of the source, and
then ranks only the tile that holds one of the best.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...imaging.boxes import Box
from ...imaging.features import NEUTRAL
from ...imaging.kernels import kernel
from ...imaging.masks import coordinates_of, whole_squares
from ...imaging.pixels import sample_of
from .problem import DUMMY, Problem

USE_CELL = 8  # reuse of the source is counted in squares of this side
_TILE = 64
_KEPT_TILES = 800
_SPOTS = 2000
_PROMISING = 4  # of the spots
_SEAM_WEIGHT = 0.012  # of a squared difference in S, beside K for one in Q
_LEAST_FITTING_SHARE = 0.2  # of the usable pixels: where a neighbourhood must fit
_LEAST_VARIANCE_SHARE = 0.04  # of the most varied lane's


class _Tile(NamedTuple):
    corner: tuple[int, int]
    spectra: np.ndarray  # of each plane, and lastly of the sum of the squares of S
    squares: np.ndarray  # (2, rows, columns): by label, the sums of the squares of Q and of S
    valid: np.ndarray  # whether a label has the whole neighbourhood to copy


class LabelSearch:
    def __init__(self, problem: Problem, side: int, rng: np.random.Generator) -> None:
        """`side` is that of the neighbourhood, which shrinks if the source has no room for it."""
        usable = problem.usable
        side = _fitting_side(usable, min(side, *problem.shape))
        self.side = side
        self.reuse_penalties = np.ones([-(-length // USE_CELL) for length in usable.shape], np.float32)
        self._problem = problem
        self._valid = whole_squares(usable, side)

        variances = problem.weights[:, None] * [sample_of(mapped, usable).var(axis=0) for mapped in problem.mapped]
        self._constraint_lanes = _varied_lanes(variances)
        self._source_lanes = _varied_lanes(sample_of(problem.source, usable).var(axis=0)[None])[:, 1]
        weights = np.append(problem.weights[self._constraint_lanes[:, 0]], [_SEAM_WEIGHT] * len(self._source_lanes))
        self._gains = np.sqrt(weights, dtype=np.float32)[:, None, None]

        self._fft_shape = tuple(min(fft.next_fast_len(length, True), _TILE) for length in usable.shape)
        self._tile_steps = [length if length <= _TILE else _TILE - side + 1 for length in usable.shape]
        self._tile = lru_cache(_KEPT_TILES)(self._transform_tile)

        corners = coordinates_of(self._valid)
        self._spots = corners[rng.permutation(len(corners))[:_SPOTS]]
        thirds = np.array([side // 6, side // 2, side - 1 - side // 6])
        self._probes = np.repeat(thirds, 3), np.tile(thirds, 3)  # the pixels of a neighbourhood that are compared
        probed = [along[:, None] + self._spots[:, axis] for axis, along in enumerate(self._probes)]
        self._spot_planes = self._planes(problem.mapped[:, *probed], problem.source[*probed])
        self._spot_cells = tuple(((self._spots + side // 2) // USE_CELL).T)

    def best_labels(
        self, origins: np.ndarray, location: Box, count: int, rng: np.random.Generator, only: np.ndarray | None = None
    ) -> np.ndarray:
        """Up to `count` labels, the best first and no two close together. `location` is a square of this side.

        With `only`, a mask of the location, the labels suit those pixels' constraints and nothing else.
        """
        origins = origins[location]
        constraints = self._problem.constraints[:, *location]
        known = origins[..., 0] != DUMMY  # where the output has a pixel to compare with S
        if only is not None:
            known[...] = False
            typical = np.median(constraints[:, only], axis=1).astype(np.uint8)
            constraints = np.broadcast_to(typical[:, None, None], constraints.shape)
        planes = self._planes(constraints, self._problem.source[origins[..., 0], origins[..., 1]])
        planes[len(self._constraint_lanes) :] *= known
        tile = self._tile(*self._promising_tile(planes, known, rng))
        costs = self.improvements(tile, planes, known)
        corners = np.empty((count, 2), np.int64)
        found = _spread_minima(costs, tile.valid, tile.corner, self.side, self.reuse_penalties, corners)
        return corners[:found] + tile.corner - (location[0].start, location[1].start)

    def improvements(self, tile: _Tile, planes: np.ndarray, known: np.ndarray) -> np.ndarray:
        """A sum of squared differences is both sides' squares, less twice their correlation."""
        is_all_known = bool(known.all())
        templates = -2 * planes if is_all_known else np.concatenate([-2 * planes, known[None]], dtype=np.float32)
        spectra = fft.fft(fft.rfft(templates, self._fft_shape[1]), self._fft_shape[0], axis=1)
        np.conjugate(spectra, out=spectra)
        spectra *= tile.spectra[: len(spectra)]
        costs = fft.irfft2(spectra.sum(axis=0), self._fft_shape)[: tile.valid.shape[0], : tile.valid.shape[1]]
        return costs + (tile.squares.sum(axis=0) if is_all_known else tile.squares[0]) + np.vdot(planes, planes)

    def _planes(self, mapped: np.ndarray, source: np.ndarray) -> np.ndarray:
        """The lanes that tell labels apart, scaled so that plain squared differences add up to Imprv."""
        numbers, lanes = self._constraint_lanes.T
        planes = np.concatenate([mapped[numbers, ..., lanes], source.transpose(2, 0, 1)[self._source_lanes]])
        return np.multiply(planes - np.float32(NEUTRAL), self._gains, order="C")

    def _promising_tile(self, planes: np.ndarray, known: np.ndarray, rng: np.random.Generator) -> tuple[int, int]:
        costs = np.ones(len(self._spots), np.float32)
        _compare_spots(self._spot_planes, planes, known, len(self._constraint_lanes), self._probes, costs)
        costs *= self.reuse_penalties[self._spot_cells]
        best = np.argpartition(costs, min(_PROMISING, len(costs)) - 1)[:_PROMISING]
        y, x = self._spots[best[rng.integers(len(best))]] // self._tile_steps
        return int(y), int(x)

    def _transform_tile(self, row: int, column: int) -> _Tile:
        top, left = (
            max(min(number * step, length - _TILE), 0)
            for number, step, length in zip((row, column), self._tile_steps, self._valid.shape, strict=True)
        )
        box = slice(top, top + _TILE), slice(left, left + _TILE)
        planes = self._planes(self._problem.mapped[:, *box], self._problem.source[box])
        of_constraints, of_source = np.split(planes, [len(self._constraint_lanes)])
        squares = np.array([np.einsum("pyx,pyx->yx", part, part) for part in (of_constraints, of_source)])
        table = np.pad(squares.cumsum(axis=1, dtype=float).cumsum(axis=2), ((0, 0), (1, 0), (1, 0)))
        side = self.side
        sums = table[:, side:, side:] - table[:, :-side, side:] - table[:, side:, :-side] + table[:, :-side, :-side]
        return _Tile(
            corner=(top, left),
            spectra=fft.rfft2(np.concatenate([planes, squares[1:]]), self._fft_shape),
            squares=sums.astype(np.float32),
            valid=self._valid[box][: sums.shape[1], : sums.shape[2]].copy(),
        )


def _fitting_side(usable: np.ndarray, side: int) -> int:
    while side > 1 and np.count_nonzero(whole_squares(usable, side)) < _LEAST_FITTING_SHARE * usable.sum():
        side = side * 3 // 4
    return side


def _varied_lanes(variances: np.ndarray) -> np.ndarray:
    """(picture, lane) pairs. Each costs a transform, so those that hardly vary are left out of the ranking."""
    if not variances.any():
        return np.zeros((1, 2), int)
    return np.argwhere(variances >= _LEAST_VARIANCE_SHARE * variances.max())


@kernel
def _compare_spots(
    spot_planes: np.ndarray,
    planes: np.ndarray,
    known: np.ndarray,
    constraints: int,
    probes: tuple[np.ndarray, np.ndarray],
    costs: np.ndarray,
) -> None:
    for plane in range(len(planes)):
        for probe in range(spot_planes.shape[1]):
            y, x = probes[0][probe], probes[1][probe]
            if plane < constraints or known[y, x]:
                theirs = spot_planes[plane, probe]
                ours = planes[plane, y, x]
                for spot in range(len(costs)):
                    costs[spot] += (theirs[spot] - ours) * (theirs[spot] - ours)


@kernel
def _spread_minima(
    costs: np.ndarray,
    valid: np.ndarray,
    corner: tuple[int, int],
    side: int,
    reuse_penalties: np.ndarray,
    corners: np.ndarray,
) -> int:
    """The cheapest places with their penalties, at least half a neighbourhood apart: the paper's cutoff d."""
    rows, columns = costs.shape
    floor = np.float32(0.1 * side * side)  # lets the penalties decide between perfect matches
    apart = max(side // 2, 1)
    for y in range(rows):
        row = reuse_penalties[(corner[0] + y + side // 2) // USE_CELL]
        for x in range(columns):
            penalty = row[np.uint32(corner[1] + x + side // 2) // USE_CELL]
            costs[y, x] = (abs(costs[y, x]) + floor) * penalty if valid[y, x] else np.inf
    for found in range(len(corners)):
        best = np.float32(np.inf)
        best_y = best_x = -1
        for y in range(rows):
            for x in range(columns):
                if costs[y, x] < best:
                    best = costs[y, x]
                    best_y, best_x = y, x
        if best_y < 0:
            return found
        corners[found, 0], corners[found, 1] = best_y, best_x
        costs[max(best_y - apart + 1, 0) : best_y + apart, max(best_x - apart + 1, 0) : best_x + apart] = np.inf
    return len(corners)
