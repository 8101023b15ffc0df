"""Ways to find the places in the sample whose boundary zones are nearest (section 3)."""

from collections import Counter
from typing import Literal, NamedTuple

import numpy as np

from ...imaging.masks import coordinates_of, whole_squares
from ...imaging.matching.features import COLOUR_LANES, LANES
from ...imaging.matching.pca import fit_pca
from ...runtime.kernels import inlined, kernel
from ...runtime.threads import in_row_bands
from ...runtime.vectors import convert, fold, load, paired_products, paired_sums, splat, store, tile
from .zones import CELL, RUN, Zone, measure

# The first four are the rows of the paper's Table I. "sparse" scans a random part of the pyramid, avoids
# places that were used a lot, and walks each candidate downhill at full resolution.
Method = Literal["exhaustive", "pyramid", "tree", "pca", "sparse"]

_SPARSE_PLACES = 3000
_SPARSE_CELLS = 80
_MOST_CELLS = 16_000  # whose squares an int32 can sum
_SCANNED = 8  # places that a scan compares at once
_SCANNED_BYTES = _SCANNED * LANES
_SCANNED_PAIRS = _SCANNED_BYTES // 2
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
    columns = -(-sample.shape[1] // CELL) + _SCANNED
    below, beside = rows * CELL - sample.shape[0], columns * CELL - sample.shape[1]
    padded = np.pad(sample, ((0, below + CELL), (0, beside + CELL), (0, 0)))
    images = np.empty((CELL, CELL, rows, columns, LANES), np.uint8)
    in_row_bands(_reduce, (rows, columns * CELL * CELL), padded, images)
    by_shift = np.pad(valid, ((0, below), (0, beside))).reshape(rows, CELL, columns, CELL).transpose(1, 3, 0, 2)
    return Pyramid(images, np.ascontiguousarray(by_shift))


@kernel
def _reduce(padded: np.ndarray, images: np.ndarray, start: int, stop: int) -> None:
    rows, columns = images.shape[2:4]
    for y in range(start * CELL, stop * CELL):
        for x in range(columns * CELL):
            total = splat(np.int16(0), RUN)
            for down in range(CELL):
                total = total + convert(load(padded, ((y + down) * padded.shape[1] + x) * LANES, RUN), np.int16)
            mean = convert(fold(total, LANES), np.float32) * splat(np.float32(1 / CELL**2), LANES)
            at = (((y % CELL * CELL + x % CELL) * rows + y // CELL) * columns + x // CELL) * LANES
            store(images, at, convert(mean + splat(np.float32(0.5), LANES), np.uint8))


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
                [kept] = ((zone.cells[:, 0] ^ zone.cells[:, 1]) & 1 == 0).nonzero()  # a chequerboard
                zone = zone._replace(cells=zone.cells.take(kept, axis=0), means=zone.means.take(kept, axis=0))
        if (every := len(zone.cells) // _MOST_CELLS + 1) > 1:
            zone = zone._replace(cells=zone.cells[::every].copy(), means=zone.means[::every].copy())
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
        for first in range(0, columns - _SCANNED, _SCANNED):
            if not fold(load(valid.view(np.uint8), first, _SCANNED), 1)[0]:
                continue
            total = splat(np.int32(0), _SCANNED_PAIRS)
            for cell in range(len(zone.cells)):
                place = load(zone.cells, 2 * cell, 2)
                at = (start + first + place[0] * columns + place[1]) * LANES
                wanted = tile(load(zone.means, cell * LANES, LANES), _SCANNED)
                difference = convert(load(pyramid.images, at, _SCANNED_BYTES), np.int16) - wanted
                total = total + paired_products(difference, difference)
            squares = paired_sums(convert(total, np.float32)) + splat(np.float32(len(zone.cells)), _SCANNED)
            penalties = load(reuse_penalties, row * columns + first, _SCANNED)
            found = squares * penalties * penalties
            for step in range(_SCANNED):
                if found[step] < costs[-1] and valid[first + step]:
                    _insert(corners, costs, row * CELL + shift_y, (first + step) * CELL + shift_x, found[step])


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
