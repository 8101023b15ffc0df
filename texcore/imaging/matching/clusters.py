"""Tree-structured vector quantisation, or TSVQ (Wei and Levoy 2000): a binary tree of ever smaller clusters."""

from typing import NamedTuple

import numpy as np

from ...runtime.kernels import float32, inlined, kernel
from ...runtime.vectors import fold, load, splat, store

STRIDE = 8  # a point's length is a multiple of this
_TRAINING_POINTS = 48
_LLOYD_STEPS = 3
_BELOW, _ABOVE, _MEAN = 0, 1, 2  # rows of the scratch array: the sums on each side of a plane, and the cluster's mean


class Tree(NamedTuple):
    """Node 0 is the root, and a node's two children follow each other."""

    order: np.ndarray  # (points,) int32: the points' numbers, with each cluster's together
    children: np.ndarray  # (nodes,) int32: the first child, or 0 for a leaf
    spans: np.ndarray  # (nodes, 2) int32: where the cluster starts and stops in `order`
    normals: np.ndarray  # (nodes, length) float32: of the plane between the children
    thresholds: np.ndarray  # (nodes,) float32: a point whose product with the normal is above this is in the second
    distortions: np.ndarray  # (nodes,) float32: the sum of the squared distances from the cluster's mean

    def cut(self, is_split: np.ndarray) -> np.ndarray:
        """The clusters, in order, that are left if only the marked nodes below marked ones are divided."""
        found = []
        nodes = np.zeros(1, np.int32)
        while len(nodes):
            children = self.children[nodes] * is_split[nodes]
            found.append(nodes[children == 0])
            nodes = np.concatenate([children[children > 0], children[children > 0] + 1])
        clusters = np.concatenate(found)
        return clusters[np.argsort(self.spans[clusters, 0])]

    def leaves(self) -> np.ndarray:
        return self.cut(np.ones(len(self.children), bool))

    def best_cut(self, count: int) -> np.ndarray:
        """Up to `count` clusters, from dividing the most distorted first."""
        inner = np.flatnonzero(self.children)
        is_split = np.zeros(len(self.children), bool)
        is_split[inner[np.argsort(-self.distortions[inner], kind="stable")[: count - 1]]] = True
        return self.cut(is_split)


def build_tree(points: np.ndarray, *, leaf_size: int) -> Tree:
    """Divide (count, length) float32 points until a cluster has at most `leaf_size`, or they are all the same."""
    count, length = points.shape
    most_nodes = 2 * count
    tree = Tree(
        order=np.arange(count, dtype=np.int32),
        children=np.zeros(most_nodes, np.int32),
        spans=np.zeros((most_nodes, 2), np.int32),
        normals=np.zeros((most_nodes, length), np.float32),
        thresholds=np.zeros(most_nodes, np.float32),
        distortions=np.zeros(most_nodes, np.float32),
    )
    nodes = _grow(np.array(points, np.float32, order="C"), leaf_size, tree, np.empty((3, length), np.float32))
    return Tree(tree.order, *(by_node[:nodes].copy() for by_node in tree[1:]))


@inlined
def leaf_of(tree: Tree, point: np.ndarray) -> tuple[int, int]:
    """The part of `order` that a (1, length) point falls among."""
    node = 0
    while tree.children[node]:
        node = tree.children[node] + _is_above(tree, node, point, 0)
    return tree.spans[node, 0], tree.spans[node, 1]


@kernel
def _grow(points: np.ndarray, leaf_size: int, tree: Tree, scratch: np.ndarray) -> int:
    """Grow the tree breadth first, sorting `points` along with `tree.order`. Returns the number of nodes."""
    tree.spans[0, 1] = len(points)
    nodes = 1
    for node in range(len(tree.children)):
        if node == nodes:
            break
        start, stop = tree.spans[node, 0], tree.spans[node, 1]
        farthest = _measure_cluster(points, tree, node, scratch)
        if stop - start <= leaf_size:
            continue
        _add(tree.normals, node, points, farthest, 1)
        _add(tree.normals, node, scratch, _MEAN, -1)
        tree.thresholds[node] = _product(tree.normals, node, scratch, _MEAN)
        for _ in range(_LLOYD_STEPS):
            _lloyd_step(points, tree, node, scratch)
        middle = _partition(points, tree, node)
        if start < middle < stop:
            tree.children[node] = nodes
            tree.spans[nodes, 0], tree.spans[nodes, 1] = start, middle
            tree.spans[nodes + 1, 0], tree.spans[nodes + 1, 1] = middle, stop
            nodes += 2
    return nodes


@inlined
def _measure_cluster(points: np.ndarray, tree: Tree, node: int, scratch: np.ndarray) -> int:
    """Find a cluster's mean and its distortion. Returns the point that is farthest from that mean."""
    start, stop = tree.spans[node, 0], tree.spans[node, 1]
    scratch[:] = 0
    for point in range(start, stop):
        _add(scratch, _MEAN, points, point, 1 / (stop - start))
    farthest = start
    largest = float32(0)
    for point in range(start, stop):
        scratch[0] = 0
        _add(scratch, 0, points, point, 1)
        _add(scratch, 0, scratch, _MEAN, -1)
        squared = _product(scratch, 0, scratch, 0)
        tree.distortions[node] += squared
        if squared > largest:
            farthest, largest = point, squared
    return farthest


@inlined
def _lloyd_step(points: np.ndarray, tree: Tree, node: int, scratch: np.ndarray) -> None:
    """Move the node's plane to halfway between the means of the points on its two sides."""
    start, stop = tree.spans[node, 0], tree.spans[node, 1]
    scratch[:_MEAN] = 0
    below = above = 0
    for point in range(start, stop, max((stop - start) // _TRAINING_POINTS, 1)):
        side = int(_is_above(tree, node, points, point))
        _add(scratch, side, points, point, 1)
        above += side
        below += 1 - side
    if below and above:
        tree.normals[node] = 0
        _add(tree.normals, node, scratch, _ABOVE, 1 / above)
        _add(tree.normals, node, scratch, _BELOW, -1 / below)
        upper = _product(tree.normals, node, scratch, _ABOVE) / above
        lower = _product(tree.normals, node, scratch, _BELOW) / below
        tree.thresholds[node] = (upper + lower) / 2


@inlined
def _partition(points: np.ndarray, tree: Tree, node: int) -> int:
    """Put the points below the node's plane first. Returns where the others start."""
    middle = tree.spans[node, 0]
    for point in range(tree.spans[node, 0], tree.spans[node, 1]):
        if not _is_above(tree, node, points, point):
            tree.order[middle], tree.order[point] = tree.order[point], tree.order[middle]
            for at in range(points.shape[1]):
                points[middle, at], points[point, at] = points[point, at], points[middle, at]
            middle += 1
    return middle


@inlined
def _is_above(tree: Tree, node: int, points: np.ndarray, point: int) -> bool:
    return _product(tree.normals, node, points, point) > tree.thresholds[node]


@inlined
def _product(first: np.ndarray, row: int, second: np.ndarray, other_row: int) -> float:
    total = splat(float32(0), STRIDE)
    length = first.shape[1]
    for at in range(0, length, STRIDE):
        total = total + load(first, row * length + at, STRIDE) * load(second, other_row * length + at, STRIDE)
    return fold(total, 1)[0]


@inlined
def _add(totals: np.ndarray, row: int, points: np.ndarray, point: int, weight: float) -> None:
    length = points.shape[1]
    for at in range(0, length, STRIDE):
        more = load(points, point * length + at, STRIDE) * splat(float32(weight), STRIDE)
        store(totals, row * length + at, load(totals, row * length + at, STRIDE) + more)
