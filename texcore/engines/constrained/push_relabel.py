"""The minimum cut of a small grid, by push-relabel (Goldberg and Tarjan 1988).

Every node pushes at once, and then every node is relabelled at once, so the loops become vector code. On an expansion's
window that is about five times as fast as search trees, and unlike PyMaxflow it lets other threads run.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.kernels import inlined, int32, kernel, uint32

RIGHT, LEFT, DOWN, UP = range(4)  # `direction ^ 1` is the opposite one
CUT_OFF = 1 << 20  # the height of a node that cannot reach the sink
_SWEEPS = 6  # between two exact measurements of the heights


class Network(NamedTuple):
    """Nodes are in reading order. The first and the last row, and the last column, are a frame with no arcs."""

    excess: np.ndarray  # (nodes,) int32: what the source sends to a node, or if negative, the sink can take from it
    residuals: np.ndarray  # (4, nodes) int32: by direction, what a node can still send to its neighbour
    heights: np.ndarray  # (nodes,) int32
    scratch: np.ndarray  # (nodes + 1,) int32
    width: int

    @staticmethod
    def around(rows: int, columns: int) -> "Network":
        """Return an empty network with room for (rows, columns) nodes within its frame."""
        nodes = (rows + 2) * (columns + 1)
        return Network(
            excess=np.zeros(nodes, np.int32),
            residuals=np.zeros((4, nodes), np.int32),
            heights=np.empty(nodes, np.int32),
            scratch=np.empty(nodes + 1, np.int32),
            width=columns + 1,
        )


@kernel
def saturate(network: Network) -> int:
    """Send all that can reach the sink, in place. Returns what the sink could still take.

    The nodes whose height is then below CUT_OFF are the smallest sink's side of a minimum cut.
    """
    while _measure_heights(network):
        for _ in range(_SWEEPS):
            for direction in range(4):
                _push(network, direction)
            _relabel(network)
    unused = 0
    for node in range(len(network.excess)):
        unused += max(-network.excess[node], 0)
    return unused


@inlined
def _step(network: Network, direction: int) -> int:
    return (1, -1, network.width, -network.width)[direction]


@inlined
def _measure_heights(network: Network) -> bool:
    """Set each node's distance from the sink, by a breadth-first search. Returns whether any excess can get there.

    It has no branches, since they could not be predicted: a node is always written to the queue, but not always kept.
    """
    excess, residuals, heights, queue, _ = network
    queued = 0
    for node in range(len(excess)):
        heights[node] = 0 if excess[node] < 0 else CUT_OFF
        queue[uint32(queued)] = node
        queued += excess[node] < 0
    done = active = 0
    while done < queued:
        node = uint32(queue[uint32(done)])
        done += 1
        active += excess[node] > 0
        above = heights[node] + 1
        for direction in range(4):
            neighbour = uint32(node + _step(network, direction))
            is_reached = (residuals[direction ^ 1, neighbour] > 0) & (heights[neighbour] == CUT_OFF)
            heights[neighbour] = above if is_reached else heights[neighbour]
            queue[uint32(queued)] = neighbour
            queued += is_reached
    return active > 0


@inlined
def _push(network: Network, direction: int) -> None:
    """Send what each node can to its neighbour in this direction, if that is lower."""
    first = network.width
    other = first + _step(network, direction)
    excess, their_excess = network.excess[first:-first], network.excess[other:]
    heights, their_heights = network.heights[first:], network.heights[other:]
    residuals, reverses = network.residuals[direction, first:], network.residuals[direction ^ 1, other:]
    sent = network.scratch
    for node in range(len(excess)):
        is_downhill = (their_heights[node] < heights[node]) & (heights[node] < CUT_OFF)
        amount = max(min(excess[node], residuals[node]), int32(0)) if is_downhill else int32(0)
        sent[node] = amount
        excess[node] -= amount
        residuals[node] -= amount
    for node in range(len(excess)):
        their_excess[node] += sent[node]
        reverses[node] += sent[node]


@inlined
def _relabel(network: Network) -> None:
    """Raise each node to one above the lowest neighbour that it can send to."""
    excess, residuals, heights, raised, width = network
    excess = excess[width:-width]
    right, left = residuals[RIGHT, width:], residuals[LEFT, width:]
    down, up = residuals[DOWN, width:], residuals[UP, width:]
    own, next_, previous, below = heights[width:], heights[width + 1 :], heights[width - 1 :], heights[2 * width :]
    for node in range(len(excess)):
        beside = min(_height_if_open(next_[node], right[node]), _height_if_open(previous[node], left[node]))
        upright = min(_height_if_open(below[node], down[node]), _height_if_open(heights[node], up[node]))
        raised[node] = int32(0) if excess[node] < 0 else min(int32(min(beside, upright) + 1), int32(CUT_OFF))
    for node in range(len(excess)):
        own[node] = raised[node]


@inlined
def _height_if_open(height: int, residual: int) -> int:
    return height if residual > 0 else int32(CUT_OFF)
