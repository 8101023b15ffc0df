"""Tree-structured vector quantisation (Wei and Levoy 2000): a binary tree of ever smaller clusters of points."""

from typing import NamedTuple

import numpy as np

from .kernels import float32, inlined, kernel
from .vectors import fold, load, splat, store

STRIDE = 8  # a point's length is a multiple of this
_TRAINING_POINTS = 48
_LLOYD_STEPS = 3


class Tree(NamedTuple):
    """Node 0 is the root, and a node's children follow each other."""

    order: np.ndarray  # (points,) int32: the points' numbers, with each cluster's together
    links: np.ndarray  # (nodes, 3) int32: the first child or 0, and where the cluster starts and stops in `order`
    normals: np.ndarray  # (nodes, length) float32: of the plane between the children
    levels: np.ndarray  # (nodes,) float32: a point whose product with the normal is above this is in the second
    distortions: np.ndarray  # (nodes,) float32: the sum of the squared distances from the cluster's mean

    def cut(self, split: np.ndarray) -> np.ndarray:
        """The clusters, in order, that are left if only the marked nodes below marked ones are divided."""
        found, nodes = [], np.zeros(1, np.int32)
        while len(nodes):
            children = self.links[nodes, 0] * split[nodes]
            found.append(nodes[children == 0])
            nodes = np.concatenate([children[children > 0], children[children > 0] + 1])
        clusters = np.concatenate(found)
        return clusters[np.argsort(self.links[clusters, 1])]

    def best_cut(self, count: int) -> np.ndarray:
        """Up to `count` clusters, from dividing the most distorted first."""
        inner = np.flatnonzero(self.links[:, 0])
        split = np.zeros(len(self.links), bool)
        split[inner[np.argsort(-self.distortions[inner], kind="stable")[: count - 1]]] = True
        return self.cut(split)


def build_tree(points: np.ndarray, leaf: int) -> Tree:
    """Divide (count, length) float32 points until a cluster has at most `leaf`, or they are all the same."""
    room = 2 * len(points)
    tree = Tree(
        np.arange(len(points), dtype=np.int32),
        np.zeros((room, 3), np.int32),
        np.zeros((room, points.shape[1]), np.float32),
        np.zeros(room, np.float32),
        np.zeros(room, np.float32),
    )
    nodes = _grow(np.array(points, np.float32, order="C"), leaf, tree, np.empty((3, points.shape[1]), np.float32))
    return Tree(tree.order, *(each[:nodes].copy() for each in tree[1:]))


@inlined
def _product(first: np.ndarray, row: int, second: np.ndarray, other: int) -> float:
    total, length = splat(float32(0), STRIDE), first.shape[1]
    for at in range(0, length, STRIDE):
        total = total + load(first, row * length + at, STRIDE) * load(second, other * length + at, STRIDE)
    return fold(total, 1)[0]


@inlined
def _add(totals: np.ndarray, row: int, points: np.ndarray, point: int, weight: float) -> None:
    length = points.shape[1]
    for at in range(0, length, STRIDE):
        more = load(points, point * length + at, STRIDE) * splat(float32(weight), STRIDE)
        store(totals, row * length + at, load(totals, row * length + at, STRIDE) + more)


@inlined
def leaf_of(tree: Tree, point: np.ndarray) -> tuple[int, int]:
    """The part of `order` that a (1, length) point falls among."""
    node = 0
    while tree.links[node, 0]:
        node = tree.links[node, 0] + (_product(tree.normals, node, point, 0) > tree.levels[node])
    return tree.links[node, 1], tree.links[node, 2]


@kernel
def _grow(points: np.ndarray, leaf: int, tree: Tree, means: np.ndarray) -> int:
    tree.links[0, 2], nodes, node = len(points), 1, -1
    while node + 1 < nodes:
        node += 1
        start, stop = tree.links[node, 1], tree.links[node, 2]
        means[:] = 0
        for point in range(start, stop):
            _add(means, 2, points, point, 1 / (stop - start))
        farthest, widest = start, float32(0)
        for point in range(start, stop):
            means[0] = 0
            _add(means, 0, points, point, 1)
            _add(means, 0, means, 2, -1)
            squared = _product(means, 0, means, 0)
            tree.distortions[node] += squared
            if squared > widest:
                farthest, widest = point, squared
        if stop - start <= leaf:
            continue
        _add(tree.normals, node, points, farthest, 1)
        _add(tree.normals, node, means, 2, -1)
        tree.levels[node] = _product(tree.normals, node, means, 2)
        for _ in range(_LLOYD_STEPS):
            means[:2] = 0
            seen = above = 0
            for point in range(start, stop, max((stop - start) // _TRAINING_POINTS, 1)):
                side = int(_product(tree.normals, node, points, point) > tree.levels[node])
                _add(means, side, points, point, 1)
                seen, above = seen + 1, above + side
            if 0 < above < seen:
                tree.normals[node] = 0
                _add(tree.normals, node, means, 1, 1 / above)
                _add(tree.normals, node, means, 0, -1 / (seen - above))
                ends = (
                    _product(tree.normals, node, means, 1) / above,
                    _product(tree.normals, node, means, 0) / (seen - above),
                )
                tree.levels[node] = (ends[0] + ends[1]) / 2
        middle = start
        for point in range(start, stop):
            if _product(tree.normals, node, points, point) <= tree.levels[node]:
                tree.order[middle], tree.order[point] = tree.order[point], tree.order[middle]
                for at in range(points.shape[1]):
                    points[middle, at], points[point, at] = points[point, at], points[middle, at]
                middle += 1
        if start < middle < stop:
            tree.links[node, 0] = nodes
            tree.links[nodes, 1], tree.links[nodes, 2] = start, middle
            tree.links[nodes + 1, 1], tree.links[nodes + 1, 2] = middle, stop
            nodes += 2
    return nodes
