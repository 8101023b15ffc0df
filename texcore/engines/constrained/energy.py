"""The agreement and boundary costs (Equations 4 to 7)."""

import numpy as np

from ...imaging.matching.features import LANES, squared_distance
from ...runtime.kernels import float32, inlined, int64, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import convert, load, paired_products, paired_sums, splat, store
from .problem import DUMMY, Labeling, Problem

DUMMY_COST = 1e9
_RUN = 8  # pixels that are compared at once
_RUN_LANES = _RUN * LANES
_BLIND_GAP = 60.0  # half of B, where a copy ends at the source's edge and there is nothing to compare


def labeling_of(problem: Problem, origins: np.ndarray) -> Labeling:
    """Return the labeling of (rows, columns, 2) int32 origins, which it shares, with their agreement costs."""
    labeling = Labeling(origins, np.empty(problem.shape, np.float32))

    def agree(start: int, stop: int) -> None:
        _agree(problem, labeling, np.empty((2, problem.shape[1] + 2 * problem.radius), np.float32), start, stop)

    in_chunks(agree, problem.shape[0], max(20_000 // problem.shape[1], 1))
    return labeling


def energy(problem: Problem, labeling: Labeling) -> float:
    """E' of Equation 6."""
    total = np.zeros((1, 1))
    match_errors(problem, labeling, max(problem.shape), total, np.ones((1, 1), bool))
    return float(total[0, 0])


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
        total += problem.weights[number] * squared_distance(
            problem.constraints, in_constraint, problem.mapped, in_mapped
        )
    return total * problem.emphasis[min(y, len(problem.emphasis) - 1), min(x, problem.emphasis.shape[1] - 1)]


@inlined
def row_mismatches(problem: Problem, y: int, left: int, shift_y: int, shift_x: int, mismatches: np.ndarray) -> None:
    """Write into `mismatches` the `mismatch` of each pixel of a row, from `left` on."""
    count, rows, columns = problem.constraints.shape[:3]
    height, width = problem.usable.shape
    length = len(mismatches)
    is_clear = 0 <= y < rows and 0 <= left <= columns - length
    if not (is_clear and 0 <= y + shift_y < height and 0 <= left + shift_x <= width - length and length >= _RUN):
        for pixel in range(length):
            mismatches[pixel] = mismatch(problem, y, left + pixel, shift_y, shift_x)
        return
    for start in range(0, length, _RUN):
        x = left + min(start, length - _RUN)
        total = splat(float32(0), _RUN)
        for number in range(count):
            in_constraint = (number * rows + y) * columns + x
            in_mapped = (number * height + y + shift_y) * width + x + shift_x
            wanted = convert(load(problem.constraints, in_constraint * LANES, _RUN_LANES), np.int16)
            step = wanted - convert(load(problem.mapped, in_mapped * LANES, _RUN_LANES), np.int16)
            squares = convert(paired_sums(paired_products(step, step)), np.float32)
            total = total + squares * splat(problem.weights[number], _RUN)
        is_even = problem.emphasis.size == 1
        emphasis = splat(problem.emphasis[0, 0], _RUN) if is_even else load(problem.emphasis, y * columns + x, _RUN)
        store(mismatches, x - left, total * emphasis)


@inlined
def is_usable(problem: Problem, y: int, x: int) -> bool:
    return 0 <= y < problem.usable.shape[0] and 0 <= x < problem.usable.shape[1] and problem.usable[y, x]


@inlined
def gap(problem: Problem, y: int, x: int, other_y: int, other_x: int) -> float:
    """Return the distance in colour between two pixels of the source, of which the first is usable."""
    if not is_usable(problem, other_y, other_x):
        return float32(_BLIND_GAP)
    width = problem.usable.shape[1]
    return float32(np.sqrt(squared_distance(problem.source, y * width + x, problem.source, other_y * width + other_x)))


@inlined
def boundary_cost(problem: Problem, y: int, x: int, next_y: int, next_x: int, step_y: int, step_x: int) -> float:
    """B between a pixel copied from (y, x) and its neighbour a step on, copied from (next_y, next_x)."""
    if y == DUMMY or next_y == DUMMY or (y + step_y == next_y and x + step_x == next_x):
        return float32(0)
    here = gap(problem, y, x, next_y - step_y, next_x - step_x)
    there = gap(problem, next_y, next_x, y + step_y, x + step_x)
    return here + there


@kernel
def _agree(problem: Problem, labeling: Labeling, scratch: np.ndarray, start: int, stop: int) -> None:
    """Set A' in some rows, a run of one label at a time. `scratch` has two rows, each wider than the output by N."""
    side = 2 * problem.radius + 1
    for y in range(start, stop):
        origins = labeling.origins[y]
        first = 0
        while first < len(origins):
            if origins[first, 0] == DUMMY:
                labeling.agreement[y, first] = DUMMY_COST
                first += 1
                continue
            shift_y, shift_x = origins[first, 0] - y, origins[first, 1] - first
            end = first + 1
            while end < len(origins) and origins[end, 0] == y + shift_y and origins[end, 1] == end + shift_x:
                end += 1
            mismatches, sums = scratch[0, : end - first + side - 1], scratch[1]
            for row in range(side):
                row_mismatches(problem, y + row - problem.radius, first - problem.radius, shift_y, shift_x, mismatches)
                for x in range(len(mismatches)):
                    sums[x] = mismatches[x] + (sums[x] if row else float32(0))
            for x in range(end - first):
                total = float32(0)
                for near in range(side):
                    total += sums[x + near]
                labeling.agreement[y, first + x] = total / side**2
            first = end


def match_errors(problem: Problem, labeling: Labeling, cell: int, errors: np.ndarray, where: np.ndarray) -> None:
    """Set each marked entry of `errors` to MatchErr (Equation 7), summed over its square of `cell` pixels."""
    cells = np.flatnonzero(where)
    in_chunks(_sum_cells, len(cells), max(20_000 // cell**2, 1), problem, labeling, cell, errors, cells)


@kernel
def _sum_cells(
    problem: Problem, labeling: Labeling, cell: int, errors: np.ndarray, cells: np.ndarray, start: int, stop: int
) -> None:
    origins = labeling.origins
    rows, columns = labeling.agreement.shape
    for number in range(start, stop):
        row, column = divmod(cells[number], errors.shape[1])
        total = 0.0
        for y in range(row * cell, min((row + 1) * cell, rows)):
            for x in range(column * cell, min((column + 1) * cell, columns)):
                total += labeling.agreement[y, x]
                from_y, from_x = int64(origins[y, x, 0]), int64(origins[y, x, 1])
                for down, across in ((1, 0), (0, 1)):
                    if y + down < rows and x + across < columns:
                        next_y = int64(origins[y + down, x + across, 0])
                        next_x = int64(origins[y + down, x + across, 1])
                        total += boundary_cost(problem, from_y, from_x, next_y, next_x, down, across)
        errors[row, column] = total
