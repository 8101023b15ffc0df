"""What is worked out once for each resolution of the original (section 4.2, "Preprocess")."""

from typing import NamedTuple

import numpy as np

from ...imaging.masks import coordinates_of
from ...imaging.matching.clusters import Tree, build_tree
from ...imaging.matching.features import NEUTRAL
from ...imaging.matching.pca import leading_axes
from ...runtime.kernels import inlined
from .original import Original

_MOST_NEIGHBOURHOODS = 26_000  # this and the next bound the time of an iteration
_COMPONENTS = 24
_LEAF_SIZE = 3  # small, as a leaf is where a similarity set comes from
_LEAST_INNER_SHARE = 0.25  # of the valid pixels


class Inputs(NamedTuple):
    """The input neighbourhoods X†, which lie on a grid. Each p is an index into the arrays of length |X†|.

    Ours: they are clustered and searched by their leading principal components, and not by all their values. And a
    similarity set has K = 2 members, exists only for X†, and comes from the cluster tree, not from a search.
    """

    original: Original
    valid_middles: np.ndarray  # (rows, columns) bool: where a neighbourhood may lie, by its middle rounded down
    spacing: int  # of the grid, in pixels
    grid: np.ndarray  # int32 by middle // spacing: p, or -1 where there is none
    middles: np.ndarray  # (|X†|, 2) float32
    values: np.ndarray  # x_p(w_p): (|X†|, SIDE * SIDE * bytes) uint8
    axes: np.ndarray  # (SIDE * SIDE * bytes, _COMPONENTS) float32: their principal axes
    points: np.ndarray  # (|X†|, _COMPONENTS) float32: their coordinates on those
    tree: Tree  # TSVQ of the points. Its `order` lists the p so that each cluster is one of its `spans`
    similar: np.ndarray  # (|X†|,) int32: the similarity set s(p) is p and this one


class Clusters(NamedTuple):
    centres: np.ndarray  # X_c: the p that stands for each cluster
    membership: np.ndarray  # c(p): (|X†|,) int32, an index into `centres`


def preprocess(original: Original) -> Inputs:
    """Choose X†, cluster it, and find its similarity sets."""
    valid_middles = _valid_middles(original)
    spacing = _grid_spacing(valid_middles)
    on_grid = valid_middles[::spacing, ::spacing]
    cells = coordinates_of(on_grid)
    grid = np.full(on_grid.shape, -1, np.int32)
    grid[*cells.T] = np.arange(len(cells))
    middles = (cells * spacing + 0.5).astype(np.float32)

    values = original.neighbourhoods(middles)
    axes = leading_axes(values, _COMPONENTS)
    points = on_axes(values, axes)
    tree = build_tree(points, leaf_size=_LEAF_SIZE)
    return Inputs(original, valid_middles, spacing, grid, middles, values, axes, points, tree, _next_in_leaf(tree))


def on_axes(values: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """The coordinates of neighbourhoods. A few thousand are converted to floats at a time."""
    parts = [values[start : start + 4096] for start in range(0, len(values), 4096)]
    return np.concatenate([(part - np.float32(NEUTRAL)) @ axes for part in parts])


def cut_clusters(inputs: Inputs, count: int) -> Clusters:
    """The paper's "X_c construction": a tree cut.

    Ours: a centre is the member nearest its cluster's mean, for the paper's median.
    And c(p) is that of p's own cluster, which need not be the nearest.
    """
    tree = inputs.tree
    starts, stops = tree.spans[tree.best_cut(count)].T
    points = inputs.points[tree.order]  # so each cluster's are together
    cluster_of = np.repeat(np.arange(len(starts)), stops - starts)
    means = np.add.reduceat(points, starts) / (stops - starts)[:, None]
    distances = ((points - means[cluster_of]) ** 2).sum(axis=1)
    nearest_first = np.lexsort((distances, cluster_of))
    membership = np.empty(len(points), np.int32)
    membership[tree.order] = cluster_of
    return Clusters(centres=tree.order[nearest_first[starts]], membership=membership)


@inlined
def similar_location(inputs: Inputs, y: float, x: float) -> tuple[float, float]:
    """The other member of the similarity set of any location: that of the nearest p, shifted as (y, x) is from p.

    That shift is a pixel or two, and is not rotated.
    """
    row = min(max(int(y / inputs.spacing + 0.5), 0), inputs.grid.shape[0] - 1)
    column = min(max(int(x / inputs.spacing + 0.5), 0), inputs.grid.shape[1] - 1)
    p = inputs.grid[row, column]
    if p < 0:
        return y, x
    own = inputs.middles[p]
    other = inputs.middles[inputs.similar[p]]
    return y + other[0] - own[0], x + other[1] - own[1]


def _valid_middles(original: Original) -> np.ndarray:
    """Return a mask of where the whole neighbourhood is valid, or all of the valid area if it is too thin for that."""
    inner = original.inner_middles(is_rotated=bool(original.orientation.any()))
    is_too_thin = np.count_nonzero(inner) < _LEAST_INNER_SHARE * np.count_nonzero(original.usable)
    return original.usable if is_too_thin else inner


def _grid_spacing(valid_middles: np.ndarray) -> int:
    spacing = max(int(np.ceil(np.sqrt(np.count_nonzero(valid_middles) / _MOST_NEIGHBOURHOODS))), 2)
    return spacing if valid_middles[::spacing, ::spacing].any() else 1


def _next_in_leaf(tree: Tree) -> np.ndarray:
    """Return, for each point, the next of its leaf, in a ring. One that is alone there gets itself."""
    starts, stops = tree.spans[tree.leaves()].T
    following = np.arange(1, len(tree.order) + 1)
    following[stops - 1] = starts
    similar = np.empty(len(tree.order), np.int32)
    similar[tree.order] = tree.order[following]
    return similar
