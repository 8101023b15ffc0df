"""Ranking labels for one place by Imprv (equation 8), with FFTs and summed-area tables.

A large source is divided into tiles, and a search takes one that a rough comparison has shown to be promising.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...imaging.boxes import Box
from ...imaging.kernels import kernel
from ...imaging.masks import positions, whole_squares
from ...imaging.pixels import sample_of
from .problem import DUMMY, Problem

WEAR_CELL = 8
_TILE = 64
_SPOTS = 2000
_PROMISING = 4  # of the spots
_SEAM_WEIGHT = 0.012  # of a squared difference in S, beside K for one in Q


class _Tile(NamedTuple):
    corner: tuple[int, int]
    spectra: np.ndarray  # of each plane, and lastly of the sum of the squares of S
    squares: np.ndarray  # (2, rows, columns): by label, the sums of the squares of Q and of S
    whole: np.ndarray  # whether a label has the whole neighbourhood to copy


class Search:
    def __init__(self, problem: Problem, side: int, rng: np.random.Generator) -> None:
        """`side` is that of the neighbourhood, which shrinks if the source has no room for it."""
        side = min(side, *problem.shape)
        while side > 1 and np.count_nonzero(whole_squares(problem.usable, side)) < 0.2 * problem.usable.sum():
            side = side * 3 // 4
        self.side, self._problem, self._whole = side, problem, whole_squares(problem.usable, side)
        self._size = tuple(min(fft.next_fast_len(length, True), _TILE) for length in problem.usable.shape)
        self._steps = [length if length <= _TILE else _TILE - side + 1 for length in problem.usable.shape]
        usable = problem.usable
        variances = problem.weights[:, None] * [sample_of(mapped, usable).var(axis=0) for mapped in problem.mapped]
        self._constraint_lanes = _telling_lanes(variances)
        self._source_lanes = _telling_lanes(sample_of(problem.source, usable).var(axis=0)[None])[:, 1]
        weights = np.append(problem.weights[self._constraint_lanes[:, 0]], [_SEAM_WEIGHT] * len(self._source_lanes))
        self._gains = np.sqrt(weights, dtype=np.float32)[:, None, None]
        self._tile = lru_cache(800)(self._analyse)
        corners = positions(self._whole)
        self._spots = corners[rng.permutation(len(corners))[:_SPOTS]]
        probes = np.array([side // 6, side // 2, side - 1 - side // 6])
        self._probes = np.repeat(probes, 3), np.tile(probes, 3)
        probed = [along[:, None] + self._spots[:, axis] for axis, along in enumerate(self._probes)]
        self._looks = self._planes(problem.mapped[:, *probed], problem.source[*probed])
        self._spot_cells = tuple(((self._spots + side // 2) // WEAR_CELL).T)
        self.tolls = np.ones([-(-length // WEAR_CELL) for length in problem.usable.shape], np.float32)

    def best_labels(
        self, origins: np.ndarray, place: Box, count: int, rng: np.random.Generator, only: np.ndarray | None = None
    ) -> np.ndarray:
        """Up to `count` labels, the best first and no two close together. `place` is a square of this side.

        With `only`, a mask of the place, the labels suit those pixels' constraints and nothing else.
        """
        origins, constraints = origins[place], self._problem.constraints[:, *place]
        known = (origins[..., 0] != DUMMY) & (only is None)
        if only is not None:
            constraints = np.broadcast_to(
                np.median(constraints[:, only], axis=1).astype(np.uint8)[:, None, None], constraints.shape
            )
        planes = self._planes(constraints, self._problem.source[*origins.transpose(2, 0, 1)])
        planes[len(self._constraint_lanes) :] *= known
        tile = self._tile(*self._promising_tile(planes, known, rng))
        costs = self.improvements(tile, planes, known)
        corners = np.empty((count, 2), np.int64)
        found = _spread_minima(costs, tile.whole, tile.corner, self.side, self.tolls, corners)
        return corners[:found] + tile.corner - (place[0].start, place[1].start)

    def improvements(self, tile: _Tile, planes: np.ndarray, known: np.ndarray) -> np.ndarray:
        """A sum of squared differences is both sides' squares, less twice their correlation."""
        is_whole = bool(known.all())
        templates = -2 * planes if is_whole else np.concatenate([-2 * planes, known[None]], dtype=np.float32)
        spectra = fft.fft(fft.rfft(templates, self._size[1]), self._size[0], axis=1)
        np.conjugate(spectra, out=spectra)
        spectra *= tile.spectra[: len(spectra)]
        costs = fft.irfft2(spectra.sum(axis=0), self._size)[: tile.whole.shape[0], : tile.whole.shape[1]]
        return costs + (tile.squares.sum(axis=0) if is_whole else tile.squares[0]) + np.vdot(planes, planes)

    def _planes(self, mapped: np.ndarray, source: np.ndarray) -> np.ndarray:
        """The lanes that tell labels apart, scaled so that plain squared differences add up to Imprv."""
        numbers, lanes = self._constraint_lanes.T
        planes = np.concatenate([mapped[numbers, ..., lanes], source.transpose(2, 0, 1)[self._source_lanes]])
        return np.multiply(planes - np.float32(128), self._gains, order="C")

    def _promising_tile(self, planes: np.ndarray, known: np.ndarray, rng: np.random.Generator) -> tuple[int, int]:
        costs = np.ones(len(self._spots), np.float32)
        _compare_spots(self._looks, planes, known, len(self._constraint_lanes), self._probes, costs)
        costs *= self.tolls[self._spot_cells]
        best = np.argpartition(costs, min(_PROMISING, len(costs)) - 1)[:_PROMISING]
        y, x = self._spots[best[rng.integers(len(best))]] // self._steps
        return int(y), int(x)

    def _analyse(self, row: int, column: int) -> _Tile:
        top, left = (
            max(min(number * step, length - _TILE), 0)
            for number, step, length in zip((row, column), self._steps, self._whole.shape, strict=True)
        )
        box = slice(top, top + _TILE), slice(left, left + _TILE)
        planes = self._planes(self._problem.mapped[:, *box], self._problem.source[box])
        squares = np.array(
            [np.einsum("pyx,pyx->yx", part, part) for part in np.split(planes, [len(self._constraint_lanes)])]
        )
        table, side = np.pad(squares.cumsum(axis=1, dtype=float).cumsum(axis=2), ((0, 0), (1, 0), (1, 0))), self.side
        sums = table[:, side:, side:] - table[:, :-side, side:] - table[:, side:, :-side] + table[:, :-side, :-side]
        whole = self._whole[box][: sums.shape[1], : sums.shape[2]].copy()
        spectra = fft.rfft2(np.concatenate([planes, squares[1:]]), self._size)
        return _Tile((top, left), spectra, sums.astype(np.float32), whole)


def _telling_lanes(variances: np.ndarray) -> np.ndarray:
    """(picture, lane) pairs. Each costs a transform, so those that hardly vary are left out of the ranking."""
    return np.argwhere(variances >= 0.04 * variances.max()) if variances.any() else np.zeros((1, 2), int)


@kernel
def _compare_spots(
    looks: np.ndarray,
    planes: np.ndarray,
    known: np.ndarray,
    constraints: int,
    probes: tuple[np.ndarray, np.ndarray],
    costs: np.ndarray,
) -> None:
    for plane in range(len(planes)):
        for probe in range(looks.shape[1]):
            y, x = probes[0][probe], probes[1][probe]
            if plane < constraints or known[y, x]:
                theirs, ours = looks[plane, probe], planes[plane, y, x]
                for spot in range(len(costs)):
                    costs[spot] += (theirs[spot] - ours) * (theirs[spot] - ours)


@kernel
def _spread_minima(
    costs: np.ndarray, whole: np.ndarray, corner: tuple[int, int], side: int, tolls: np.ndarray, corners: np.ndarray
) -> int:
    """The cheapest places after tolls, at least half a neighbourhood apart: the paper's cutoff d."""
    rows, columns = costs.shape
    floor, apart = np.float32(0.1 * side * side), max(side // 2, 1)
    for y in range(rows):
        row = tolls[(corner[0] + y + side // 2) // WEAR_CELL]
        for x in range(columns):
            toll = row[np.uint32(corner[1] + x + side // 2) // WEAR_CELL]
            costs[y, x] = (abs(costs[y, x]) + floor) * toll if whole[y, x] else np.inf
    for found in range(len(corners)):
        best, best_y, best_x = np.float32(np.inf), -1, -1
        for y in range(rows):
            for x in range(columns):
                if costs[y, x] < best:
                    best, best_y, best_x = costs[y, x], y, x
        if best_y < 0:
            return found
        corners[found, 0], corners[found, 1] = best_y, best_x
        costs[max(best_y - apart + 1, 0) : best_y + apart, max(best_x - apart + 1, 0) : best_x + apart] = np.inf
    return len(corners)
