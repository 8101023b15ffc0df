"""Cells: small known squares round the hole. A warp is judged by whether it takes them to their likenesses."""

from typing import NamedTuple

import numpy as np

from ...imaging.priors.scenes import Scene, band
from ...runtime.kernels import float32, kernel
from ...runtime.vectors import dot, fold, load, splat, store

SIDE = 8
AREA = SIDE * SIDE
UNKNOWN = -1e6  # a grey that spoils any mean that it enters
UNIT = 128.0  # places are measured in so many pixels of the finest level, which keeps a homography's entries near 1
TOUCHING = SIDE // 2 + 1  # the distance from the hole of the middle of a cell that touches it
_RING_CELLS = 140  # about; on a long rim they are farther apart


class Frame(NamedTuple):
    """A place (y, x) lies at scale·(y, x) + (top, left) among one level's pixels."""

    scale: float
    top: float
    left: float

    @staticmethod
    def of(middle: np.ndarray, level: int) -> "Frame":
        """The frame on `level` for places that are measured from `middle`, a pixel of the finest level."""
        top, left = (middle + 0.5) / 2**level - 0.5
        return Frame(UNIT / 2**level, float(top), float(left))

    def places(self, pixels: np.ndarray) -> np.ndarray:
        return np.asarray((pixels - (self.top, self.left)) / self.scale)

    def pixels(self, places: np.ndarray) -> np.ndarray:
        return np.asarray(places * self.scale + (self.top, self.left))


class Cells(NamedTuple):
    """The cells of one level. Grey is the strongest lane of the features."""

    grey: np.ndarray  # (rows, columns) float32: the whole level
    distances: np.ndarray  # as in its Scene
    frame: Frame
    corners: np.ndarray  # (cells, 2)
    places: np.ndarray  # (cells, 2): of their middles
    patterns: np.ndarray  # (cells, 3, AREA) float32: the greys, and their slopes down and across, each less its mean
    tensors: np.ndarray  # (cells, 3): the slopes' mean products, yy, xy and xx
    variances: np.ndarray  # (cells,)


def cells_of(scene: Scene, frame: Frame, *, spacing: int, rings: int) -> Cells:
    """Cells in rings round the hole: one every `spacing` pixels in the first, and half as many in the others."""
    touching = band(scene, TOUCHING, TOUCHING)
    spacing = max(spacing, len(touching) // _RING_CELLS)
    farther = [band(scene, TOUCHING + ring * SIDE, TOUCHING + ring * SIDE) for ring in range(1, rings)]
    shape = scene.distances.shape
    by_ring = [_spaced(touching, shape, spacing), *(_spaced(ring, shape, 2 * spacing) for ring in farther)]
    corners = np.concatenate(by_ring)
    cells = Cells(
        grey=np.empty(shape, np.float32),
        distances=scene.distances,
        frame=frame,
        corners=corners,
        places=frame.places(corners + (SIDE - 1) / 2),
        patterns=np.empty((len(corners), 3, AREA), np.float32),
        tensors=np.empty((len(corners), 3)),
        variances=np.empty(len(corners)),
    )
    _describe(scene.pixels.view("<u4").reshape(-1), cells)
    return cells


def _spaced(middles: np.ndarray, shape: tuple[int, ...], spacing: int) -> np.ndarray:
    corners = middles - SIDE // 2
    return corners[: _thin_out(corners, np.zeros(shape, np.bool_), spacing)]


@kernel
def _thin_out(corners: np.ndarray, is_taken: np.ndarray, spacing: int) -> int:
    rows, columns = is_taken.shape
    count = 0
    for number in range(len(corners)):
        y, x = corners[number, 0], corners[number, 1]
        if 0 <= y <= rows - SIDE and 0 <= x <= columns - SIDE and not is_taken[y, x]:
            for row in range(y, min(y + spacing, rows)):
                for column in range(max(x - spacing + 1, 0), min(x + spacing, columns)):
                    is_taken[row, column] = True
            corners[count, 0], corners[count, 1] = y, x
            count += 1
    return count


@kernel
def _describe(words: np.ndarray, cells: Cells) -> None:
    columns = cells.grey.shape[1]
    for y in range(len(cells.grey)):
        row, written = words[y * columns :], cells.grey[y]
        for x in range(columns):
            written[x] = float32(np.int32(row[x] & 255)) if row[x] else float32(UNKNOWN)
    for cell in range(len(cells.corners)):
        square = cells.grey[cells.corners[cell, 0] :, cells.corners[cell, 1] :]
        for y in range(SIDE):
            for x in range(SIDE):
                above, below, left, right = max(y - 1, 0), min(y + 1, SIDE - 1), max(x - 1, 0), min(x + 1, SIDE - 1)
                cells.patterns[cell, 0, y * SIDE + x] = square[y, x]
                cells.patterns[cell, 1, y * SIDE + x] = (square[below, x] - square[above, x]) / (below - above)
                cells.patterns[cell, 2, y * SIDE + x] = (square[y, right] - square[y, left]) / (right - left)
        at = 3 * cell * AREA
        for start in (at, at + AREA, at + 2 * AREA):
            values = load(cells.patterns, start, AREA)
            store(cells.patterns, start, values - splat(fold(values, 1)[0] / float32(AREA), AREA))
        greys = load(cells.patterns, at, AREA)
        down, across = load(cells.patterns, at + AREA, AREA), load(cells.patterns, at + 2 * AREA, AREA)
        cells.variances[cell] = dot(greys, greys) / AREA
        cells.tensors[cell, 0] = dot(down, down) / AREA
        cells.tensors[cell, 1] = dot(down, across) / AREA
        cells.tensors[cell, 2] = dot(across, across) / AREA
