"""The minimum-error boundary cut (Efros and Freeman 2001), which section 4 compares with feathering.

A cut here may also run along a row, so that it can go round a large shape instead of through it.
"""

import numpy as np

from ...imaging.matching.features import squared_distance
from ...runtime.kernels import float32, inlined, kernel
from ...runtime.threads import in_chunks, in_row_bands, parallel_map
from .search import Pyramid
from .zones import CELL, Zone

_EMPTY = -1  # in place of the error, where the canvas has nothing to compare
_SHARED_CELLS = 20_000  # that are worth a thread
_SHARED_SIDE = 400
_FORBIDDEN = 1e9


def taken_from_new(old: np.ndarray, filled: np.ndarray, new: np.ndarray, overlap: int) -> np.ndarray:
    """Which pixels of a patch should replace the canvas: the empty ones, and those inside a cut along each side."""
    side = len(filled)
    errors = np.empty((side, side), np.float32)
    in_row_bands(_mismatch, errors.shape, old, filled, new, errors)
    taken = np.ones((side, side), bool)
    sides = _meeting_sides(filled, least_share=0)

    def cut(some: np.ndarray) -> None:
        _cut_sides(errors, some, np.empty((side, overlap), np.float32), taken, True)

    if side < _SHARED_SIDE:
        cut(sides)
    else:
        parallel_map(cut, np.diag(sides)[sides])
    return taken | ~filled


def cut_costs(pyramid: Pyramid, zone: Zone, filled: np.ndarray, corners: np.ndarray, overlap: int) -> np.ndarray:
    """How much the best cuts would show with each of these sources, judged at the top of the pyramid."""
    side = len(filled) // CELL
    sides = _meeting_sides(filled, least_share=0.5)
    costs = np.empty(len(corners), np.float32)

    def judge(start: int, stop: int) -> None:
        errors = np.full((side, side), _EMPTY, np.float32)
        totals = np.empty((side, overlap // CELL), np.float32)
        taken = np.ones((side, side), bool)
        _cost_of_each(pyramid, zone, sides, corners[start:stop], errors, totals, taken, costs[start:stop])

    in_chunks(judge, len(corners), _SHARED_CELLS // len(zone.cells) + 1)
    return np.sqrt(costs / side)


def _meeting_sides(filled: np.ndarray, *, least_share: float) -> np.ndarray:
    """Whether more than this share is filled along the left, right, top and bottom edge."""
    edges = filled[:, 0], filled[:, -1], filled[0], filled[-1]
    return np.array([np.count_nonzero(edge) > least_share * len(edge) for edge in edges])


@kernel
def _mismatch(old: np.ndarray, filled: np.ndarray, new: np.ndarray, errors: np.ndarray, start: int, stop: int) -> None:
    for y in range(start, stop):
        for x in range(len(errors)):
            errors[y, x] = (
                squared_distance(old, y * len(errors) + x, new, y * len(errors) + x) if filled[y, x] else _EMPTY
            )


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
            errors[row, column] = squared_distance(
                zone.means, cell, image, (y // CELL + row) * image.shape[1] + x // CELL + column
            )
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
