"""Step 2: ranking labels for one location by Imprv (Equation 8), with FFTs and summed-area tables.

Imprv is a sum of squared differences over some *planes*: lanes of the constraints' pictures, and then lanes of S.
Ours: a large source is divided into tiles. A search compares a few pixels at some random *spots* of the source, and
then ranks only the tile that holds one of the best.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ...imaging.masks import coordinates_of, whole_squares
from ...imaging.matching.features import NEUTRAL
from ...imaging.pixels import sample_of
from ...runtime.kernels import float32, kernel
from .problem import DUMMY, Labels, Problem

USE_CELL = 8  # reuse of the source is counted in squares of this side
_TILE = 64
_KEPT_TILES = 800
_SPOTS = 2000
_PROMISING = 4  # of the spots
_SEAM_WEIGHT = 0.012  # of a squared difference in S, beside K for one in Q
_LEAST_FITTING_SHARE = 0.2  # of the usable pixels: where a neighbourhood must fit
_LEAST_VARIANCE_SHARE = 0.04  # of the most varied lane's


class Templates(NamedTuple):
    """What is sought for each of some locations."""

    planes: np.ndarray  # (locations, planes, side, side) float32
    known: np.ndarray  # (locations, side, side) bool: where the output has a pixel to compare with S


class _Lanes(NamedTuple):
    """The lanes that tell labels apart. Each becomes a plane, scaled so that squared differences add up to Imprv."""

    of_constraints: np.ndarray  # (some, 2): the constraint, and its lane
    of_source: np.ndarray  # (some,)
    gains: np.ndarray  # (planes,) float32


class _Tile(NamedTuple):
    corner: tuple[int, int]
    spectra: np.ndarray  # of each plane, and lastly of the sum of the squares of S
    squares: np.ndarray  # (2, rows, columns): by label, the sums of the squares of Q, and of both Q and S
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
        of_constraints = _varied_lanes(variances)
        of_source = _varied_lanes(sample_of(problem.source, usable).var(axis=0)[None])[:, 1]
        weights = np.append(problem.weights[of_constraints[:, 0]], [_SEAM_WEIGHT] * len(of_source))
        self._lanes = _Lanes(np.array(of_constraints, order="C"), of_source.copy(), np.sqrt(weights, dtype=np.float32))

        self._fft_shape = tuple(min(fft.next_fast_len(length, True), _TILE) for length in usable.shape)
        self._tile_steps = [length if length <= _TILE else _TILE - side + 1 for length in usable.shape]
        self._tiles: dict[tuple[int, int], _Tile] = {}

        corners = coordinates_of(self._valid)
        self._spots = corners[rng.permutation(len(corners))[:_SPOTS]]
        thirds = np.array([side // 6, side // 2, side - 1 - side // 6])
        self._probes = np.repeat(thirds, 3), np.tile(thirds, 3)  # the pixels of a neighbourhood that are compared
        probed = [along[:, None] + self._spots[:, axis] for axis, along in enumerate(self._probes)]
        self._spot_planes = self._planes(problem.mapped[:, *probed], problem.source[*probed])
        self._spot_cells = np.ravel_multi_index(((self._spots + side // 2) // USE_CELL).T, self.reuse_penalties.shape)

    def best_labels(
        self, origins: np.ndarray, corners: np.ndarray, count: int, draws: np.ndarray, only: np.ndarray | None = None
    ) -> Labels:
        """Return up to `count` labels for each location: the best first, and no two close together.

        A location is a square of this side, at one of the (locations, 2) `corners`. Its random draw, 0 to 1, decides
        where in the source is searched. With `only`, a mask of each, the labels suit those pixels' constraints alone.
        """
        templates = self._templates_at(origins, corners)
        if only is not None:
            templates.known[...] = False
            for planes, mask in zip(templates.planes, only, strict=True):
                planes[...] = np.median(planes[:, mask], axis=1)[:, None, None]
                planes[len(self._lanes.of_constraints) :] = 0
        tiles = self._promising_tiles(templates, draws)
        penalties = self.reuse_penalties
        labels = Labels(np.zeros((len(corners), count, 2), np.int64), np.empty(len(corners), np.int64))
        for number, (tile, costs) in enumerate(zip(tiles, self._improvements(tiles, templates), strict=True)):
            found = labels.shifts[number]
            labels.counts[number] = _spread_minima(costs, tile.valid, tile.corner, self.side, penalties, found)
        labels.shifts[...] -= corners[:, None]
        return labels

    def _templates_at(self, origins: np.ndarray, corners: np.ndarray) -> Templates:
        shape = len(corners), len(self._lanes.gains), self.side, self.side
        templates = Templates(np.empty(shape, np.float32), np.empty((shape[0], *shape[2:]), bool))
        _cut_out(self._problem, origins, corners, self._lanes, templates)
        return templates

    def _improvements(self, tiles: list[_Tile], templates: Templates) -> np.ndarray:
        """Return Imprv, (locations, rows, columns) by label: both sides' squares, less twice their correlation."""
        planes, known = templates
        is_all_known = bool(known.all())
        weights = -2 * planes
        if not is_all_known:
            weights = np.concatenate([weights, known[:, None]], axis=1, dtype=np.float32)
        spectra = fft.fft(fft.rfft(weights, self._fft_shape[1]), self._fft_shape[0], axis=2)
        products = np.empty((len(tiles), *spectra.shape[2:]), np.complex64)
        for tile, ours, product in zip(tiles, spectra, products, strict=True):
            _correlate(ours, tile.spectra, product)
        own_squares = np.einsum("npyx,npyx->n", planes, planes)
        rows, columns = tiles[0].valid.shape
        correlations = fft.irfft(fft.ifft(products, axis=1, overwrite_x=True)[:, :rows], self._fft_shape[1])
        costs = correlations[..., :columns] + own_squares[:, None, None]
        costs += [tile.squares[int(is_all_known)] for tile in tiles]
        return np.asarray(costs)

    def _planes(self, mapped: np.ndarray, source: np.ndarray) -> np.ndarray:
        numbers, lanes = self._lanes.of_constraints.T
        planes = np.concatenate([mapped[numbers, ..., lanes], source.transpose(2, 0, 1)[self._lanes.of_source]])
        return np.multiply(planes - np.float32(NEUTRAL), self._lanes.gains[:, None, None], order="C")

    def _promising_tiles(self, templates: Templates, draws: np.ndarray) -> list[_Tile]:
        costs = np.ones((len(draws), len(self._spots)), np.float32)
        _compare_spots(self._spot_planes, templates, len(self._lanes.of_constraints), self._probes, costs)
        costs *= self.reuse_penalties.take(self._spot_cells)
        for rank in range(1, _PROMISING):  # strike out a random number of the best
            passing = np.flatnonzero(draws * min(_PROMISING, len(self._spots)) >= rank)
            costs[passing, costs.argmin(axis=1)[passing]] = np.inf
        places = self._spots[costs.argmin(axis=1)] // self._tile_steps
        return [self._tile(row, column) for row, column in places.tolist()]

    def _tile(self, row: int, column: int) -> _Tile:
        if (tile := self._tiles.get((row, column))) is None:
            if len(self._tiles) >= _KEPT_TILES:
                self._tiles.clear()
            tile = self._tiles[row, column] = self._transform_tile(row, column)
        return tile

    def _transform_tile(self, row: int, column: int) -> _Tile:
        top, left = (
            max(min(number * step, length - _TILE), 0)
            for number, step, length in zip((row, column), self._tile_steps, self._valid.shape, strict=True)
        )
        box = slice(top, top + _TILE), slice(left, left + _TILE)
        planes = self._planes(self._problem.mapped[:, *box], self._problem.source[box])
        of_constraints, of_source = np.split(planes, [len(self._lanes.of_constraints)])
        squares = np.array([np.einsum("pyx,pyx->yx", part, part) for part in (of_constraints, of_source)])
        table = np.pad(squares.cumsum(axis=1, dtype=float).cumsum(axis=2), ((0, 0), (1, 0), (1, 0)))
        side = self.side
        sums = table[:, side:, side:] - table[:, :-side, side:] - table[:, side:, :-side] + table[:, :-side, :-side]
        return _Tile(
            corner=(top, left),
            spectra=fft.rfft2(np.concatenate([planes, squares[1:]]), self._fft_shape),
            squares=sums.cumsum(axis=0).astype(np.float32),
            valid=self._valid[box][: sums.shape[1], : sums.shape[2]].copy(),
        )


def _fitting_side(usable: np.ndarray, side: int) -> int:
    while side > 1 and np.count_nonzero(whole_squares(usable, side)) < _LEAST_FITTING_SHARE * usable.sum():
        side = side * 3 // 4
    return side


def _varied_lanes(variances: np.ndarray) -> np.ndarray:
    """Return the (picture, lane) pairs to rank by. Each costs a transform, so those that hardly vary are left out."""
    if not variances.any():
        return np.zeros((1, 2), int)
    return np.argwhere(variances >= _LEAST_VARIANCE_SHARE * variances.max())


@kernel
def _cut_out(problem: Problem, origins: np.ndarray, corners: np.ndarray, lanes: _Lanes, templates: Templates) -> None:
    planes, known = templates
    first_of_source = len(lanes.of_constraints)
    for number in range(len(corners)):
        for row in range(known.shape[1]):
            for column in range(known.shape[2]):
                y, x = corners[number, 0] + row, corners[number, 1] + column
                known[number, row, column] = origins[y, x, 0] != DUMMY
                for plane in range(len(lanes.gains)):
                    value = NEUTRAL
                    if plane < first_of_source:
                        constraint, lane = lanes.of_constraints[plane, 0], lanes.of_constraints[plane, 1]
                        value = problem.constraints[constraint, y, x, lane]
                    elif known[number, row, column]:
                        lane = lanes.of_source[plane - first_of_source]
                        value = problem.source[origins[y, x, 0], origins[y, x, 1], lane]
                    planes[number, plane, row, column] = float32(value - NEUTRAL) * lanes.gains[plane]


@kernel
def _correlate(ours: np.ndarray, theirs: np.ndarray, product: np.ndarray) -> None:
    """Write the spectrum of the correlation, summed over our planes, into `product`."""
    for plane in range(len(ours)):
        for y in range(product.shape[0]):
            for x in range(product.shape[1]):
                term = ours[plane, y, x].conjugate() * theirs[plane, y, x]
                product[y, x] = product[y, x] + term if plane else term


@kernel
def _compare_spots(
    spot_planes: np.ndarray,
    templates: Templates,
    constraints: int,
    probes: tuple[np.ndarray, np.ndarray],
    costs: np.ndarray,
) -> None:
    for plane in range(len(spot_planes)):
        for probe in range(spot_planes.shape[1]):
            y, x = probes[0][probe], probes[1][probe]
            theirs = spot_planes[plane, probe]
            for number in range(len(costs)):
                if plane < constraints or templates.known[number, y, x]:
                    ours = templates.planes[number, plane, y, x]
                    totals = costs[number]
                    for spot in range(len(totals)):
                        totals[spot] += (theirs[spot] - ours) * (theirs[spot] - ours)


@kernel
def _spread_minima(
    costs: np.ndarray,
    valid: np.ndarray,
    corner: tuple[int, int],
    side: int,
    reuse_penalties: np.ndarray,
    corners: np.ndarray,
) -> int:
    """Fill `corners` with the cheapest places, half a neighbourhood apart (the cutoff d). Returns their number."""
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
        corners[found, 0], corners[found, 1] = corner[0] + best_y, corner[1] + best_x
        costs[max(best_y - apart + 1, 0) : best_y + apart, max(best_x - apart + 1, 0) : best_x + apart] = np.inf
    return len(corners)
