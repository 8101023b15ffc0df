"""Alpha-expansions (Boykov et al. 2001), each within a window of the output."""

from typing import NamedTuple

import numpy as np

from ...runtime.kernels import float32, inlined, int32, int64, kernel, uint32
from .energy import boundary_cost, gap, is_usable, row_mismatches
from .problem import DUMMY, Labeling, Labels, Problem
from .push_relabel import CUT_OFF, DOWN, RIGHT, Network, saturate

_STEPS = ((0, 1), (0, -1), (1, 0), (-1, 0))  # by direction
_UNIT = 2.0**-14  # of a capacity
_DECISIVE = 2.0**15  # a change of energy that outweighs all of a pixel's seams, and still fits 32 bits in units
_LEAST_GAIN = 1e-3
_FIXED = -1.0  # in place of a gap: the pixel cannot or need not change


class _Move(NamedTuple):
    top: int
    left: int
    rows: int
    columns: int
    shift_y: int  # the label
    shift_x: int


class _Graph(NamedTuple):
    """A node's excess is what taking the label adds to the energy, but for the edges that it cuts."""

    network: Network
    agreement: np.ndarray  # (rows, columns) float32: A' under the new label
    gaps: np.ndarray  # likewise: how far the pixel's colour would move, or _FIXED
    mismatches: np.ndarray  # float32, wider than the window by the radius on each side


def expand_labels(problem: Problem, labeling: Labeling, windows: np.ndarray, labels: Labels) -> np.ndarray:
    """In each window, give each of its labels in turn to whichever pixels lower the energy most.

    `windows` is (places, 2, 2): the first pixel, and the one past the last. Returns by how much each did so, at least.
    """
    rows, columns = (windows[:, 1] - windows[:, 0]).max(axis=0, initial=1).tolist()
    graph = _Graph(
        network=Network.around(rows, columns),
        agreement=np.empty((rows, columns), np.float32),
        gaps=np.empty((rows, columns), np.float32),
        mismatches=np.empty((rows + 2 * problem.radius, columns + 2 * problem.radius), np.float32),
    )
    gains = np.zeros(len(windows))
    _expand(problem, labeling, windows, labels, graph, gains)
    return gains


@kernel
def _expand(
    problem: Problem, labeling: Labeling, windows: np.ndarray, labels: Labels, graph: _Graph, gains: np.ndarray
) -> None:
    for place in range(len(windows)):
        top, left = windows[place, 0, 0], windows[place, 0, 1]
        rows, columns = windows[place, 1, 0] - top, windows[place, 1, 1] - left
        for number in range(labels.counts[place]):
            move = _Move(top, left, rows, columns, labels.shifts[place, number, 0], labels.shifts[place, number, 1])
            _agreement(problem, move, graph)
            _add_nodes(problem, labeling, move, graph)
            _add_edges(problem, labeling.origins, move, graph)
            gain = saturate(graph.network) * _UNIT
            if gain > _LEAST_GAIN:
                _adopt(labeling, move, graph)
                gains[place] += gain


@inlined
def _node(graph: _Graph, row: int, column: int) -> int:
    return (row + 1) * graph.network.width + column


@inlined
def _units(energy: float) -> int:
    return int32(np.rint(float32(energy) * float32(1 / _UNIT)))


@inlined
def _agreement(problem: Problem, move: _Move, graph: _Graph) -> None:
    """Compute A' for the whole window under the new label, by a box filter."""
    radius = problem.radius
    side = 2 * radius + 1
    for row in range(move.rows + 2 * radius):
        written = graph.mismatches[row, : move.columns + 2 * radius]
        row_mismatches(problem, move.top + row - radius, move.left - radius, move.shift_y, move.shift_x, written)
        for column in range(move.columns):
            total = written[column]
            for near in range(1, side):
                total += written[uint32(column + near)]
            written[column] = total / float32(side * side)
    for row in range(move.rows):
        totals = graph.agreement[row]
        for near in range(side):
            sums = graph.mismatches[row + near]
            for column in range(move.columns):
                totals[column] = sums[column] + (totals[column] if near else float32(0))


@inlined
def _add_nodes(problem: Problem, labeling: Labeling, move: _Move, graph: _Graph) -> None:
    """Clear the graph, and add the agreement costs: one node for each pixel that could take the label."""
    network = graph.network
    for node in range(len(network.excess)):
        network.excess[node] = 0
    for direction in range(4):
        for node in range(len(network.excess)):
            network.residuals[direction, node] = 0
    for row in range(move.rows):
        y = move.top + row
        origins, agreement = labeling.origins[y, move.left :], labeling.agreement[y, move.left :]
        excess = network.excess[_node(graph, row, 0) :]
        for column in range(move.columns):
            old_y, old_x = int64(origins[column, 0]), int64(origins[column, 1])
            new_y, new_x = y + move.shift_y, move.left + column + move.shift_x
            if (old_y == new_y and old_x == new_x) or not is_usable(problem, new_y, new_x):
                graph.gaps[row, column] = _FIXED
                continue
            graph.gaps[row, column] = float32(0) if old_y == DUMMY else gap(problem, new_y, new_x, old_y, old_x)
            change = graph.agreement[row, column] - agreement[column]
            excess[column] = _units(min(max(change, float32(-_DECISIVE)), float32(_DECISIVE)))


@inlined
def _add_edges(problem: Problem, origins: np.ndarray, move: _Move, graph: _Graph) -> None:
    """Add each pair of neighbours' boundary costs, by which of the two take the label. If both do, there is none."""
    excess, residuals = graph.network.excess, graph.network.residuals
    for row in range(move.rows):
        for column in range(move.columns):
            own_gap = graph.gaps[row, column]
            if own_gap == _FIXED:
                continue
            y, x = uint32(move.top + row), uint32(move.left + column)
            node = uint32(_node(graph, row, column))
            old_y, old_x = int64(origins[y, x, 0]), int64(origins[y, x, 1])
            new_y, new_x = y + move.shift_y, x + move.shift_x
            for direction in range(4):
                step_y, step_x = _STEPS[direction]
                is_inside = 0 <= row + step_y < move.rows and 0 <= column + step_x < move.columns
                other_gap = graph.gaps[row + step_y, column + step_x] if is_inside else float32(_FIXED)
                if other_gap != _FIXED and direction != RIGHT and direction != DOWN:
                    continue  # the other node has seen to this pair
                if not (0 <= y + step_y < origins.shape[0] and 0 <= x + step_x < origins.shape[1]):
                    continue
                next_y, next_x = int64(origins[y + step_y, x + step_x, 0]), int64(origins[y + step_y, x + step_x, 1])
                other = uint32(_node(graph, row + step_y, column + step_x))
                if other_gap != _FIXED and old_y != DUMMY and (next_y, next_x) == (old_y + step_y, old_x + step_x):
                    # Most pairs have one label, and then either way of parting them costs the same.
                    residuals[direction, node] = residuals[direction ^ 1, other] = _units(own_gap + other_gap)
                    continue
                neither = boundary_cost(problem, old_y, old_x, next_y, next_x, step_y, step_x)
                only_this = boundary_cost(problem, new_y, new_x, next_y, next_x, step_y, step_x)
                if other_gap == _FIXED:
                    excess[node] += _units(only_this - neither)
                    continue
                only_other = boundary_cost(problem, old_y, old_x, new_y + step_y, new_x + step_x, step_y, step_x)
                excess[node] += _units((only_this - only_other - neither) / 2)
                excess[other] += _units((only_other - only_this - neither) / 2)
                # Deleting a negative edge overcharges for a change, so the energy still cannot rise (section V-H).
                capacity = max(_units((only_this + only_other - neither) / 2), int32(0))
                residuals[direction, node] = residuals[direction ^ 1, other] = capacity


@inlined
def _adopt(labeling: Labeling, move: _Move, graph: _Graph) -> None:
    for row in range(move.rows):
        for column in range(move.columns):
            if graph.network.heights[_node(graph, row, column)] < CUT_OFF:
                y, x = move.top + row, move.left + column
                labeling.origins[y, x, 0], labeling.origins[y, x, 1] = y + move.shift_y, x + move.shift_x
                labeling.agreement[y, x] = graph.agreement[row, column]
