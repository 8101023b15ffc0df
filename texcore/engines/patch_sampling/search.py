"""Ways to find the places in the sample whose boundary zones are nearest (section 3)."""

from collections import Counter
from typing import Literal, NamedTuple

import numpy as np

from ...imaging.masks import coordinates_of, whole_squares
from ...imaging.matching.features import COLOUR_LANES, LANES
from ...imaging.matching.pca import fit_pca
from ...imaging.pixels import whole_pixels
from ...runtime.kernels import inlined, kernel
from ...runtime.vectors import convert, load, paired_products, splat, tile
from .zones import CELL, HALF_RUN, RUN, Zone, measure

# The first four are the rows of the paper's Table I. "sparse" scans a random part of the pyramid, avoids
# places that were used a lot, and walks each candidate downhill at full resolution.
Method = Literal["exhaustive", "pyramid", "tree", "pca", "sparse"]

_SPARSE_PLACES = 4000
_SPARSE_CELLS = 80
_KEPT_VARIANCE = 0.97
_TREE_SLACK = 2.0  # the approximate search may return points this much farther, relatively, than the nearest


class Pyramid(NamedTuple):
    """The top of the quadtree pyramid: the sample reduced CELL times, once for each of the CELL² shifts.

    The patch with its corner at (y, x) starts at [y % CELL, x % CELL, y // CELL, x // CELL].
    """

    images: np.ndarray  # (CELL, CELL, rows, columns, LANES) uint8
    valid: np.ndarray  # (CELL, CELL, rows, columns) bool: whether that patch may be copied


def build_pyramid(sample: np.ndarray, valid: np.ndarray) -> Pyramid:
    rows = -(-sample.shape[0] // CELL)
    columns = -(-sample.shape[1] // CELL) + CELL  # a scan reads CELL at a time
    below, beside = rows * CELL - sample.shape[0], columns * CELL - sample.shape[1]
    valid = np.pad(valid, ((0, below), (0, beside)))
    sums = np.pad(sample, ((0, below + CELL - 1), (0, beside + CELL - 1), (0, 0))).astype(np.uint16)
    for step in (1, 2):
        sums = sums[step:] + sums[:-step]
        sums = sums[:, step:] + sums[:, :-step]
    sums += CELL * CELL // 2
    sums //= CELL * CELL
    means = whole_pixels(sums.astype(np.uint8, order="C"))
    by_shift = np.ascontiguousarray(means.reshape(rows, CELL, columns, CELL).transpose(1, 3, 0, 2))
    return Pyramid(
        by_shift[..., None].view(np.uint8),
        np.ascontiguousarray(valid.reshape(rows, CELL, columns, CELL).transpose(1, 3, 0, 2)),
    )


class _Tree:
    """A kd-tree over the reduced zones of one shape, split by the sliding midpoint rule (sections 3.1 and 3.3)."""

    def __init__(self, pyramid: Pyramid, corners: np.ndarray, cells: np.ndarray, with_pca: bool) -> None:
        from scipy.spatial import KDTree  # slow to import, and not the default

        starts = np.ravel_multi_index((*(corners % CELL).T, *(corners // CELL).T), pyramid.valid.shape)
        steps = cells[:, 0] * pyramid.valid.shape[3] + cells[:, 1]
        zones = pyramid.images.reshape(-1, LANES)[starts[:, None] + steps, :COLOUR_LANES]
        points = zones.reshape(len(corners), -1).astype(np.float32)
        self.axes = None
        if with_pca:
            axes, variances = fit_pca(points[:: max(len(points) // 2000, 1)])
            kept = 1 + np.count_nonzero(np.cumsum(variances) < _KEPT_VARIANCE * variances.sum())
            self.axes = axes[:, :kept].astype(np.float32)
            points = points @ self.axes
        self.tree = KDTree(points, balanced_tree=False, compact_nodes=False)

    def nearest(self, zone: Zone, count: int) -> np.ndarray:
        point = zone.means[:, :COLOUR_LANES].ravel()
        if self.axes is not None:
            point = point @ self.axes
        _, indices = self.tree.query(point, min(count, self.tree.n), eps=_TREE_SLACK)
        return np.atleast_1d(indices)


class ZoneSearch:
    """The search of one sample, for patches of one size. A patch is located by its top left corner."""

    def __init__(
        self, sample: np.ndarray, usable: np.ndarray, patch: int, method: Method, *, effort: float = 1.0
    ) -> None:
        self.sample = sample
        self.patch = patch
        self.method = method
        self.effort = effort
        self.valid = whole_squares(usable, patch)
        self.corners = coordinates_of(self.valid)
        self.pyramid = build_pyramid(sample, self.valid)
        self.reuse_penalties = np.ones(self.pyramid.valid.shape[2:], np.float32)  # by corner // CELL
        self._lines = np.ascontiguousarray(np.argwhere(self.pyramid.valid.any(axis=3)), np.int32)
        self._trees: dict[bytes, _Tree] = {}
        self._shapes_seen: Counter[bytes] = Counter()

    def candidates(self, zone: Zone, count: int, rng: np.random.Generator) -> np.ndarray:
        """Return up to `count` corners that match well at low resolution, or all for the exhaustive method."""
        if self.method == "exhaustive":
            return self.corners
        if not len(zone.cells):
            return self.corners[rng.integers(len(self.corners), size=count)]
        if tree := self._tree_for(zone):
            return self.corners[tree.nearest(zone, count)]
        return self._scan(zone, count, rng)

    def distances(self, zone: Zone, corners: np.ndarray, *, downhill_steps: int = 0) -> np.ndarray:
        """Return each corner's full-resolution distance, after moving it in place up to `downhill_steps` pixels."""
        distances = np.empty(len(corners), np.float32)
        measure(self.sample, self.valid, zone, corners, downhill_steps, distances)
        return distances

    def _tree_for(self, zone: Zone) -> _Tree | None:
        """Return the tree for a zone's shape, or None. Round a hole most shapes come up once, and get no tree."""
        if self.method not in ("tree", "pca"):
            return None
        shape = zone.cells.tobytes()
        self._shapes_seen[shape] += 1
        if self._shapes_seen[shape] == 2:
            self._trees[shape] = _Tree(self.pyramid, self.corners, zone.cells, self.method == "pca")
        return self._trees.get(shape)

    def _scan(self, zone: Zone, count: int, rng: np.random.Generator) -> np.ndarray:
        lines = self._lines
        if self.method == "sparse":
            wanted = max(int(len(lines) * _SPARSE_PLACES * self.effort / len(self.corners)), 16)
            lines = lines[rng.permutation(len(lines))[:wanted]]
            if len(zone.cells) > _SPARSE_CELLS:
                kept = zone.cells.sum(axis=1) % 2 == 0  # a chequerboard
                zone = zone._replace(cells=zone.cells[kept], means=zone.means[kept])
        corners = np.empty((count, 2), np.int32)
        costs = np.full(count, np.inf, np.float32)
        _scan_lines(self.pyramid, lines, zone, self.reuse_penalties, corners, costs)
        return corners[np.isfinite(costs)]


@kernel
def _scan_lines(
    pyramid: Pyramid, lines: np.ndarray, zone: Zone, reuse_penalties: np.ndarray, corners: np.ndarray, costs: np.ndarray
) -> None:
    """Keep the cheapest places along some rows of the pyramid's images, in order."""
    rows, columns = pyramid.valid.shape[2:]
    for line in range(len(lines)):
        shift_y, shift_x, row = lines[line, 0], lines[line, 1], lines[line, 2]
        valid = pyramid.valid[shift_y, shift_x, row]
        start = ((shift_y * CELL + shift_x) * rows + row) * columns
        for first in range(0, columns - CELL, CELL):
            if not (valid[first] or valid[first + 1] or valid[first + 2] or valid[first + 3]):
                continue
            total = splat(np.float32(0), HALF_RUN)
            for cell in range(len(zone.cells)):
                at = (start + first + zone.cells[cell, 0] * columns + zone.cells[cell, 1]) * LANES
                wanted = tile(load(zone.means, cell * LANES, LANES), CELL)
                difference = convert(load(pyramid.images, at, RUN), np.int16) - wanted
                total = total + convert(paired_products(difference, difference), np.float32)
            for column in range(first, first + CELL):
                squares = total[2 * (column - first)] + total[2 * (column - first) + 1] + np.float32(len(zone.cells))
                cost = squares * reuse_penalties[row, column] * reuse_penalties[row, column]
                if valid[column] and cost < costs[-1]:
                    _insert(corners, costs, row * CELL + shift_y, column * CELL + shift_x, cost)


@inlined
def _insert(corners: np.ndarray, costs: np.ndarray, y: int, x: int, cost: float) -> None:
    """Insert a corner in order of cost, pushing the dearest out."""
    rank = len(costs) - 1
    while rank and cost < costs[rank - 1]:
        costs[rank] = costs[rank - 1]
        corners[rank, 0], corners[rank, 1] = corners[rank - 1, 0], corners[rank - 1, 1]
        rank -= 1
    costs[rank] = cost
    corners[rank, 0], corners[rank, 1] = y, x
