"""Maximum flow by two search trees that are repaired instead of rebuilt.

Boykov and Kolmogorov, "An Experimental Comparison of Min-Cut/Max-Flow Algorithms for Energy Minimization in Vision",
IEEE PAMI 26(9), 2004, section 3.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.kernels import inlined, int64, kernel

# A node's tree. An arc that leaves a node of the source's tree carries flow outwards; in the sink's, its reverse does.
_SOURCE, _SINK, _FREE = 0, 1, 2
# In place of an arc.
_NONE, _ROOT = -1, -2
_UNREACHABLE = 2**30


class _Network(NamedTuple):
    """Arcs 2e and 2e + 1 are the two directions of edge e, so `arc ^ 1` is the reverse of `arc`."""

    supply: np.ndarray  # float64 by node: what the source can still send to it, or if negative, the sink take from it
    first_arc: np.ndarray  # int32 by node
    next_arc: np.ndarray  # int32 by arc: the next that leaves the same node
    head: np.ndarray  # int32 by arc
    residual: np.ndarray  # float64 by arc


class _Trees(NamedTuple):
    """The two search trees, in int32 arrays by node."""

    tree: np.ndarray
    parent_arc: np.ndarray  # from the node to its parent; _NONE for an orphan or a free node
    depth: np.ndarray
    checked_at: np.ndarray  # the augmentation after which the depth was last known to be right


class _Queue(NamedTuple):
    """A queue of nodes: first in, first out, and holding each at most once."""

    following: np.ndarray  # int32 by node: _NONE if it is not waiting, and itself if it is the last
    ends: np.ndarray  # int32: the first and the last


def maximum_flow(supply: np.ndarray, ends: np.ndarray, capacities: np.ndarray) -> tuple[np.ndarray, float]:
    """Which nodes can still reach the sink once the flow is greatest, and that flow.

    `supply` is (nodes,) float64: the capacity from the source or, if negative, to the sink. `ends` is (2, edges)
    and `capacities` (edges,) float64, the same in both directions.
    """
    nodes = len(supply)
    arcs = 2 * len(capacities)
    head = np.empty(arcs, np.int32)
    head[0::2], head[1::2] = ends[1], ends[0]
    first_arc = np.full(nodes, _NONE, np.int32)
    network = _Network(supply.copy(), first_arc, np.empty(arcs, np.int32), head, np.repeat(capacities, 2))
    trees = _Trees(*np.zeros((4, nodes), np.int32))
    flow = _solve(network, trees, _empty_queue(nodes), _empty_queue(nodes))
    return trees.tree == _SINK, flow


def _empty_queue(nodes: int) -> _Queue:
    return _Queue(np.full(nodes, _NONE, np.int32), np.full(2, _NONE, np.int32))


@kernel
def _solve(network: _Network, trees: _Trees, active: _Queue, orphans: _Queue) -> float:
    flow = _link_arcs(network)
    _plant(network, trees, active)
    augmentations = 0
    node = _pop(active)
    while node != _NONE:
        bridge = _grow(network, trees, active, node)
        if bridge == _NONE:
            node = _pop(active)
            continue
        flow += _augment(network, trees, orphans, bridge)
        augmentations += 1
        orphan = _pop(orphans)
        while orphan != _NONE:
            if not _adopt(network, trees, orphan, augmentations):
                _release(network, trees, active, orphans, orphan)
            orphan = _pop(orphans)
    return flow


@inlined
def _link_arcs(network: _Network) -> float:
    """List each node's arcs. Returns the flow along paths of one arc, which is sent at once as it needs no tree."""
    flow = 0.0
    for arc in range(len(network.head)):
        tail = network.head[arc ^ 1]
        head = network.head[arc]
        network.next_arc[arc] = network.first_arc[tail]
        network.first_arc[tail] = arc
        amount = max(min(network.supply[tail], network.residual[arc], -network.supply[head]), 0.0)
        network.supply[tail] -= amount
        network.supply[head] += amount
        _send(network, arc, amount)
        flow += amount
    return flow


@inlined
def _plant(network: _Network, trees: _Trees, active: _Queue) -> None:
    for node in range(len(network.supply)):
        if network.supply[node] == 0:
            trees.tree[node] = _FREE
            trees.parent_arc[node] = _NONE
        else:
            trees.tree[node] = _SOURCE if network.supply[node] > 0 else _SINK
            trees.parent_arc[node] = _ROOT
            _push(active, node)


@inlined
def _grow(network: _Network, trees: _Trees, active: _Queue, node: int) -> int:
    """The growth stage (3.2.1) at one node. Returns an arc from the source's tree to the sink's, if they touch."""
    tree = trees.tree[node]
    arc = _NONE if tree == _FREE else network.first_arc[node]
    while arc != _NONE:
        if network.residual[arc ^ tree] > 0:
            neighbour = network.head[arc]
            if trees.tree[neighbour] == _FREE:
                trees.tree[neighbour] = tree
                _attach(trees, neighbour, arc ^ 1, node)
                _push(active, neighbour)
            elif trees.tree[neighbour] != tree:
                return arc ^ tree
            elif trees.checked_at[neighbour] <= trees.checked_at[node] and trees.depth[neighbour] > trees.depth[node]:
                _attach(trees, neighbour, arc ^ 1, node)  # a shorter way to the root
        arc = network.next_arc[arc]
    return _NONE


@inlined
def _attach(trees: _Trees, child: int, arc: int, parent: int) -> None:
    trees.parent_arc[child] = arc
    trees.depth[child] = trees.depth[parent] + 1
    trees.checked_at[child] = trees.checked_at[parent]


@inlined
def _augment(network: _Network, trees: _Trees, orphans: _Queue, bridge: int) -> float:
    """The augmentation stage (3.2.2): saturate the path through `bridge`, and orphan the nodes that this cuts off."""
    amount = network.residual[bridge]
    for tree in (_SOURCE, _SINK):
        node = network.head[bridge ^ tree ^ 1]
        while trees.parent_arc[node] != _ROOT:
            amount = min(amount, network.residual[trees.parent_arc[node] ^ tree ^ 1])
            node = network.head[trees.parent_arc[node]]
        amount = min(amount, abs(network.supply[node]))
    _send(network, bridge, amount)
    for tree in (_SOURCE, _SINK):
        node = network.head[bridge ^ tree ^ 1]
        while trees.parent_arc[node] != _ROOT:
            arc = trees.parent_arc[node]
            _send(network, arc ^ tree ^ 1, amount)
            if network.residual[arc ^ tree ^ 1] == 0:
                _orphan(trees, orphans, node)
            node = network.head[arc]
        network.supply[node] += amount if tree == _SINK else -amount
        if network.supply[node] == 0:
            _orphan(trees, orphans, node)
    return amount


@inlined
def _send(network: _Network, arc: int, amount: float) -> None:
    network.residual[arc] -= amount
    network.residual[arc ^ 1] += amount


@inlined
def _orphan(trees: _Trees, orphans: _Queue, node: int) -> None:
    trees.parent_arc[node] = _NONE
    _push(orphans, node)


@inlined
def _adopt(network: _Network, trees: _Trees, orphan: int, now: int) -> bool:
    """The adoption stage (3.2.3): attach an orphan to the neighbour in its tree that is nearest to a root, if any."""
    tree = trees.tree[orphan]
    best_arc, best_depth = _NONE, _UNREACHABLE
    arc = network.first_arc[orphan]
    while arc != _NONE:
        if trees.tree[network.head[arc]] == tree and network.residual[arc ^ tree ^ 1] > 0:
            depth = _true_depth(network, trees, network.head[arc], now)
            if depth < best_depth:
                best_arc, best_depth = arc, depth
        arc = network.next_arc[arc]
    if best_arc != _NONE:
        _attach(trees, orphan, best_arc, network.head[best_arc])
    return best_arc != _NONE


@inlined
def _true_depth(network: _Network, trees: _Trees, start: int, now: int) -> int:
    """Walk towards the root, and note the depths on the way so that later walks can stop there."""
    node = int64(start)
    steps = 0
    while trees.checked_at[node] != now:
        if trees.parent_arc[node] == _NONE:
            return _UNREACHABLE
        if trees.parent_arc[node] == _ROOT:
            trees.depth[node] = 0
            trees.checked_at[node] = now
        else:
            node = network.head[trees.parent_arc[node]]
            steps += 1
    total = trees.depth[node] + steps
    node = start
    for step in range(steps):
        trees.depth[node] = total - step
        trees.checked_at[node] = now
        node = network.head[trees.parent_arc[node]]
    return total


@inlined
def _release(network: _Network, trees: _Trees, active: _Queue, orphans: _Queue, orphan: int) -> None:
    """Free an orphan that found no parent. Its children are orphans in turn, and its neighbours may grow into it."""
    tree = trees.tree[orphan]
    trees.tree[orphan] = _FREE
    arc = network.first_arc[orphan]
    while arc != _NONE:
        neighbour = network.head[arc]
        if trees.tree[neighbour] == tree:
            if network.residual[arc ^ tree ^ 1] > 0:
                _push(active, neighbour)
            if trees.parent_arc[neighbour] == arc ^ 1:
                _orphan(trees, orphans, neighbour)
        arc = network.next_arc[arc]


@inlined
def _push(queue: _Queue, node: int) -> None:
    if queue.following[node] != _NONE:
        return
    if queue.ends[0] == _NONE:
        queue.ends[0] = node
    else:
        queue.following[queue.ends[1]] = node
    queue.ends[1] = node
    queue.following[node] = node


@inlined
def _pop(queue: _Queue) -> int:
    node = int64(queue.ends[0])
    if node != _NONE:
        queue.ends[0] = _NONE if queue.following[node] == node else queue.following[node]
        queue.following[node] = _NONE
    return node
