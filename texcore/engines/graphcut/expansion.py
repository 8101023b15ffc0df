"""One alpha-expansion (Boykov et al. 2001), within a window of the output."""

from typing import NamedTuple

import numpy as np

from ...imaging.boxes import Box, shape_of
from ...imaging.cuts import minimum_cut
from ...imaging.kernels import float32, inlined, int64, kernel
from .energy import boundary_cost, is_usable, mismatch
from .problem import Labeling, Problem

_STEPS = ((0, 1), (1, 0), (0, -1), (-1, 0))


class _Move(NamedTuple):
    top: int
    left: int
    shift_y: int  # the label
    shift_x: int


class _Graph(NamedTuple):
    nodes: np.ndarray  # (rows, columns) int32 in the window; -1 where a pixel cannot or need not change
    agreement: np.ndarray  # (rows, columns) float32: A' under the new label
    scratch: np.ndarray  # float32, wider than the window by the radius on each side
    changes: np.ndarray  # float64 by node: what taking the label adds, but for the edges that it cuts
    ends: np.ndarray  # (2, edges) uint32
    capacities: np.ndarray  # float64 by edge


def expand_label(problem: Problem, labeling: Labeling, window: Box, label: tuple[int, int]) -> float:
    """Give the label to whichever of the window's pixels lowers the energy most. Returns by how much, at least."""
    shape = shape_of(window)
    size = shape[0] * shape[1]
    move = _Move(int(window[0].start), int(window[1].start), int(label[0]), int(label[1]))
    graph = _Graph(
        nodes=np.empty(shape, np.int32),
        agreement=np.empty(shape, np.float32),
        scratch=np.empty((shape[0] + 2 * problem.radius, shape[1] + 2 * problem.radius), np.float32),
        changes=np.empty(size),
        ends=np.empty((2, 2 * size), np.uint32),
        capacities=np.empty(2 * size),
    )
    nodes, edges, most_gain = _build(problem, labeling, move, graph)
    if most_gain <= 0:
        return 0.0
    cut = minimum_cut(graph.changes[:nodes], graph.ends[:, :edges], graph.capacities[:edges])
    gain = most_gain - cut.flow
    if gain <= 1e-3:
        return 0.0
    _adopt(labeling.origins, labeling.agreement, move, graph, cut.chosen)
    return float(gain)


@inlined
def _agreement(problem: Problem, move: _Move, graph: _Graph) -> None:
    """A' for the whole window under the new label, by a box filter along the rows and then down the columns."""
    scratch = graph.scratch
    rows, columns = graph.nodes.shape
    side = 2 * problem.radius + 1
    for y in range(scratch.shape[0]):
        for x in range(scratch.shape[1]):
            scratch[y, x] = mismatch(
                problem, move.top + y - problem.radius, move.left + x - problem.radius, move.shift_y, move.shift_x
            )
        for x in range(columns):
            for near in range(1, side):
                scratch[y, x] += scratch[y, x + near]
    for y in range(rows):
        for x in range(columns):
            total = float32(0)
            for near in range(side):
                total += scratch[y + near, x]
            graph.agreement[y, x] = total / (side * side)


@kernel
def _build(problem: Problem, labeling: Labeling, move: _Move, graph: _Graph) -> tuple[int, int, float]:
    """Returns the numbers of nodes and edges, and the gain there would be if cutting edges cost nothing."""
    _agreement(problem, move, graph)
    nodes = _add_nodes(problem, labeling, move, graph)
    edges = _add_edges(problem, labeling.origins, move, graph)
    most_gain = 0.0
    for node in range(nodes):
        most_gain += max(-graph.changes[node], 0.0)
    return nodes, edges, most_gain


@inlined
def _add_nodes(problem: Problem, labeling: Labeling, move: _Move, graph: _Graph) -> int:
    """The agreement costs: one node for each pixel that could take the label."""
    origins = labeling.origins
    rows, columns = graph.nodes.shape
    nodes = 0
    for row in range(rows):
        for column in range(columns):
            y, x = move.top + row, move.left + column
            has_it = origins[y, x, 0] == y + move.shift_y and origins[y, x, 1] == x + move.shift_x
            graph.nodes[row, column] = -1
            if is_usable(problem, y + move.shift_y, x + move.shift_x) and not has_it:
                graph.nodes[row, column] = nodes
                graph.changes[nodes] = np.float64(graph.agreement[row, column]) - labeling.agreement[y, x]
                nodes += 1
    return nodes


@inlined
def _add_edges(problem: Problem, origins: np.ndarray, move: _Move, graph: _Graph) -> int:
    """The boundary costs of each pair of neighbours, by which of the two take the label. If both do, there is none."""
    rows, columns = graph.nodes.shape
    edges = 0
    for row in range(rows):
        for column in range(columns):
            node = graph.nodes[row, column]
            y, x = move.top + row, move.left + column
            old_y, old_x = int64(origins[y, x, 0]), int64(origins[y, x, 1])
            new_y, new_x = y + move.shift_y, x + move.shift_x
            for side in range(4 if node >= 0 else 0):
                step_y, step_x = _STEPS[side]
                if not (0 <= y + step_y < origins.shape[0] and 0 <= x + step_x < origins.shape[1]):
                    continue
                is_inside = 0 <= row + step_y < rows and 0 <= column + step_x < columns
                other = graph.nodes[row + step_y, column + step_x] if is_inside else -1
                if other >= 0 and side >= 2:
                    continue  # the other node has seen to this pair
                next_y, next_x = int64(origins[y + step_y, x + step_x, 0]), int64(origins[y + step_y, x + step_x, 1])
                neither = boundary_cost(problem, old_y, old_x, next_y, next_x, step_y, step_x)
                only_this = boundary_cost(problem, new_y, new_x, next_y, next_x, step_y, step_x)
                if other < 0:
                    graph.changes[node] += only_this - neither
                    continue
                only_other = boundary_cost(problem, old_y, old_x, new_y + step_y, new_x + step_x, step_y, step_x)
                graph.changes[node] += (only_this - only_other - neither) / 2
                graph.changes[other] += (only_other - only_this - neither) / 2
                # Deleting a negative edge overcharges for a change, so the energy still cannot rise (section V-H).
                if only_this + only_other > neither:
                    graph.ends[0, edges], graph.ends[1, edges] = node, other
                    graph.capacities[edges] = (only_this + only_other - neither) / 2
                    edges += 1
    return edges


@kernel
def _adopt(origins: np.ndarray, agreement: np.ndarray, move: _Move, graph: _Graph, takes: np.ndarray) -> None:
    for row in range(graph.nodes.shape[0]):
        for column in range(graph.nodes.shape[1]):
            if graph.nodes[row, column] >= 0 and takes[graph.nodes[row, column]]:
                y, x = move.top + row, move.left + column
                origins[y, x, 0], origins[y, x, 1] = y + move.shift_y, x + move.shift_x
                agreement[y, x] = graph.agreement[row, column]
