"""The minimum-error boundary cut (Efros and Freeman 2001), which section 4 compares with feathering.

A cut here may also run along a row, so that it can go round a large shape instead of through it.
"""

import numpy as np

from ...imaging.matching.features import COLOUR_LANES
from ...runtime.kernels import float32, inlined, kernel
from .search import Pyramid
from .zones import CELL, Zone

_EMPTY = -1  # in place of the error, where the canvas has nothing to compare
_FORBIDDEN = 1e9


def taken_from_new(old: np.ndarray, filled: np.ndarray, new: np.ndarray, overlap: int) -> np.ndarray:
    """Which pixels of a patch should replace the canvas: the empty ones, and those inside a cut along each side."""
    side = len(filled)
    errors = np.where(filled, np.float32(0), np.float32(_EMPTY))
    _mismatch(old, filled, new, errors)
    taken = np.ones((side, side), bool)
    totals = np.empty((side, overlap), np.float32)
    _cut_sides(errors, _meeting_sides(filled, least_share=0), totals, taken, True)
    return taken | ~filled


def cut_costs(pyramid: Pyramid, zone: Zone, filled: np.ndarray, corners: np.ndarray, overlap: int) -> np.ndarray:
    """How much the best cuts would show with each of these sources, judged at the top of the pyramid."""
    side = len(filled) // CELL
    errors = np.full((side, side), _EMPTY, np.float32)
    totals = np.empty((side, overlap // CELL), np.float32)
    taken = np.ones((side, side), bool)
    costs = np.empty(len(corners), np.float32)
    _cost_of_each(pyramid, zone, _meeting_sides(filled, least_share=0.5), corners, errors, totals, taken, costs)
    return np.sqrt(costs / side)


def _meeting_sides(filled: np.ndarray, *, least_share: float) -> np.ndarray:
    """Whether more than this share is filled along the left, right, top and bottom edge."""
    edges = filled[:, 0], filled[:, -1], filled[0], filled[-1]
    return np.array([np.count_nonzero(edge) > least_share * len(edge) for edge in edges])


@kernel
def _mismatch(old: np.ndarray, filled: np.ndarray, new: np.ndarray, errors: np.ndarray) -> None:
    for y in range(len(errors)):
        for x in range(len(errors)):
            for lane in range(COLOUR_LANES if filled[y, x] else 0):
                errors[y, x] += (float32(old[y, x, lane]) - float32(new[y, x, lane])) ** 2


@kernel
def _cost_of_each(
    pyramid: Pyramid,
    zone: Zone,
    sides: np.ndarray,
    corners: np.ndarray,
    errors: np.ndarray,
    totals: np.ndarray,
    taken: np.ndarray,
    costs: np.ndarray,
) -> None:
    for number in range(len(corners)):
        y, x = corners[number, 0], corners[number, 1]
        image = pyramid.images[y % CELL, x % CELL]
        for cell in range(len(zone.cells)):
            row, column = zone.cells[cell, 0], zone.cells[cell, 1]
            error = 0
            for lane in range(COLOUR_LANES):
                step = zone.means[cell, lane] - np.int32(image[y // CELL + row, x // CELL + column, lane])
                error += step * step
            errors[row, column] = error
        costs[number] = _cut_sides(errors, sides, totals, taken, False)


@kernel
def _cut_sides(errors: np.ndarray, sides: np.ndarray, totals: np.ndarray, taken: np.ndarray, trace: bool) -> float:
    """The cuts' cost. With `trace`, what lies outside them is cleared in `taken`. Each side is flipped to the left."""
    cost = 0.0
    for side in range(4):
        if sides[side]:
            step = 1 - 2 * (side & 1)
            cost += _accumulate(errors[:, ::step] if side < 2 else errors.T[:, ::step], totals)
            if trace:
                _clear_left_of_path(totals, taken[:, ::step] if side < 2 else taken.T[:, ::step])
    return cost


@inlined
def _step_cost(errors: np.ndarray, y: int, x: int) -> float:
    """Return a cut's cost at a pixel. Empty ones must be taken, so it may pass them only along the patch's edge."""
    if errors[y, x] == _EMPTY or errors[y, 0] == _EMPTY:
        return float32(_FORBIDDEN if x else 0)
    return errors[y, x] + float32(1)


@inlined
def _accumulate(errors: np.ndarray, totals: np.ndarray) -> float:
    """Fill `totals` with the cost of the cheapest path from the top row, and return the least in the bottom row."""
    rows, width = totals.shape
    cheapest = float32(np.inf)
    for y in range(rows):
        running = cheapest = float32(np.inf)
        for x in range(width):
            running = min(totals[y - 1, x] if y else float32(0), running) + _step_cost(errors, y, x)
            totals[y, x] = running
        for x in range(width - 1, -1, -1):
            running = min(totals[y, x], running + _step_cost(errors, y, x))
            totals[y, x] = running
            cheapest = min(cheapest, running)
    return cheapest


@inlined
def _clear_left_of_path(totals: np.ndarray, taken: np.ndarray) -> None:
    rows, width = totals.shape
    path = 0
    for x in range(width):
        if totals[rows - 1, x] < totals[rows - 1, path]:
            path = x
    for y in range(rows - 1, -1, -1):
        for step in (-1, 1):
            while y and 0 <= path + step < width and totals[y, path + step] < min(totals[y - 1, path], totals[y, path]):
                path += step
        for x in range(path):
            taken[y, x] = False
