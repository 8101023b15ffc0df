"""The agreement and boundary costs (Equations 4 to 7)."""

import numpy as np

from ...imaging.boxes import Box, whole
from ...imaging.features import LANES
from ...imaging.kernels import float32, in_chunks, inlined, int64, kernel
from ...imaging.vectors import convert, fold, load, paired_products
from .problem import DUMMY, Labeling, Problem

DUMMY_COST = 1e9
_BLIND_GAP = 60.0  # half of B, where a copy ends at the source's edge and there is nothing to compare


def labeling_of(problem: Problem, origins: np.ndarray) -> Labeling:
    """With the agreement costs of these (rows, columns, 2) int32 origins, which it shares."""
    labeling = Labeling(origins, np.empty(problem.shape, np.float32))
    in_chunks(_agree, problem.shape[0], max(20_000 // problem.shape[1], 1), problem, labeling)
    return labeling


def energy(problem: Problem, labeling: Labeling) -> float:
    """E' of Equation 6."""
    total = np.zeros((1, 1))
    match_errors(problem, labeling, max(problem.shape), total, whole(total.shape))
    return float(total[0, 0])


@inlined
def _squared(first: np.ndarray, at: int, second: np.ndarray, other: int) -> float:
    step = convert(load(first, at * LANES, LANES), np.int16) - convert(load(second, other * LANES, LANES), np.int16)
    return float32(fold(paired_products(step, step), 1)[0])


@inlined
def mismatch(problem: Problem, y: int, x: int, shift_y: int, shift_x: int) -> float:
    """One pixel's part of A', summed over the constraints. Both pictures repeat their edges."""
    count, rows, columns = problem.constraints.shape[:3]
    height, width = problem.usable.shape
    y, x = min(max(y, 0), rows - 1), min(max(x, 0), columns - 1)
    from_y, from_x = min(max(y + shift_y, 0), height - 1), min(max(x + shift_x, 0), width - 1)
    total = float32(0)
    for number in range(count):
        in_constraint = (number * rows + y) * columns + x
        in_mapped = (number * height + from_y) * width + from_x
        total += problem.weights[number] * _squared(problem.constraints, in_constraint, problem.mapped, in_mapped)
    return total * problem.emphasis[min(y, len(problem.emphasis) - 1), min(x, problem.emphasis.shape[1] - 1)]


@inlined
def is_usable(problem: Problem, y: int, x: int) -> bool:
    return 0 <= y < problem.usable.shape[0] and 0 <= x < problem.usable.shape[1] and problem.usable[y, x]


@inlined
def _gap(problem: Problem, y: int, x: int, other_y: int, other_x: int) -> float:
    """From a usable pixel to another."""
    if not is_usable(problem, other_y, other_x):
        return float32(_BLIND_GAP)
    width = problem.usable.shape[1]
    return float32(np.sqrt(_squared(problem.source, y * width + x, problem.source, other_y * width + other_x)))


@inlined
def boundary_cost(problem: Problem, y: int, x: int, next_y: int, next_x: int, step_y: int, step_x: int) -> float:
    """B between a pixel copied from (y, x) and its neighbour a step on, copied from (next_y, next_x)."""
    if y == DUMMY or next_y == DUMMY or (y + step_y == next_y and x + step_x == next_x):
        return float32(0)
    here = _gap(problem, y, x, next_y - step_y, next_x - step_x)
    there = _gap(problem, next_y, next_x, y + step_y, x + step_x)
    return here + there


@kernel
def _agree(problem: Problem, labeling: Labeling, start: int, stop: int) -> None:
    radius = problem.radius
    for y in range(start, stop):
        for x in range(labeling.origins.shape[1]):
            if labeling.origins[y, x, 0] == DUMMY:
                labeling.agreement[y, x] = DUMMY_COST
                continue
            total = float32(0)
            shift_y, shift_x = labeling.origins[y, x, 0] - y, labeling.origins[y, x, 1] - x
            for near_y in range(y - radius, y + radius + 1):
                for near_x in range(x - radius, x + radius + 1):
                    total += mismatch(problem, near_y, near_x, shift_y, shift_x)
            labeling.agreement[y, x] = total / (2 * radius + 1) ** 2


def match_errors(problem: Problem, labeling: Labeling, cell: int, errors: np.ndarray, box: Box) -> None:
    """MatchErr of Equation 7. Each entry of `errors` within the box becomes its sum over a square of `cell` pixels."""
    _sum_cells(problem, labeling, cell, errors, box[0].start, box[0].stop, box[1].start, box[1].stop)


@kernel
def _sum_cells(
    problem: Problem, labeling: Labeling, cell: int, errors: np.ndarray, top: int, bottom: int, left: int, right: int
) -> None:
    origins = labeling.origins
    rows, columns = labeling.agreement.shape
    for row in range(top, bottom):
        for column in range(left, right):
            total = 0.0
            for y in range(row * cell, min((row + 1) * cell, rows)):
                for x in range(column * cell, min((column + 1) * cell, columns)):
                    total += labeling.agreement[y, x]
                    from_y, from_x = int64(origins[y, x, 0]), int64(origins[y, x, 1])
                    for down, across in ((1, 0), (0, 1)):
                        if y + down < rows and x + across < columns:
                            next_y, next_x = origins[y + down, x + across, 0], origins[y + down, x + across, 1]
                            total += boundary_cost(problem, from_y, from_x, next_y, next_x, down, across)
            errors[row, column] = total
