"""From a coarse mask to one whose edge follows the picture's own, at any resolution."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from ..runtime.kernels import inlined, kernel
from ..runtime.threads import in_row_bands
from .appearance import Appearance
from .boxes import Box, area, bounding_box, expand, shape_of
from .masks import Part
from .pyramids import resize

CERTAIN = np.float32(8)  # a logit that leaves no doubt
_SOFT = 3.0  # logits within about this of zero are the edge
_COLOUR_REACH = 1.5  # cells
_NOISE = 6.0**2
_MOST_CONFIDENCE = 0.75
# The lanes of a cell: how far it is the object, from -1 to 1; and a plane that says the same of a colour.
_PRIOR, _CONFIDENCE, _OFFSET, _AXIS, _LANES = 0, 1, 2, 3, 6


class Rough(NamedTuple):
    """An object, as a coarse grid over a window of the picture."""

    window: Box
    logits: np.ndarray  # positive on the object

    @staticmethod
    def of_mask(window: Box, mask: np.ndarray) -> "Rough":
        return Rough(window, np.where(mask, CERTAIN, -CERTAIN))

    @property
    def size(self) -> float:
        """The side of a square of its area, in pixels."""
        return float(np.sqrt(np.mean(self.logits > 0) * area(self.window)))

    def edges_of(self, cells: Box) -> tuple[np.ndarray, np.ndarray]:
        """Where in the picture a box of cells begins and ends, each as a fractional row and column."""
        corner = np.array([side.start for side in self.window])
        sides = np.divide(shape_of(self.window), self.logits.shape)
        return corner + sides * [span.start for span in cells], corner + sides * [span.stop for span in cells]

    @property
    def cells(self) -> Box:
        found = bounding_box(self.logits > 0)
        assert found
        return found

    @property
    def box(self) -> Box:
        return _rounded(*self.edges_of(self.cells))

    def seen_in(self, window: Box, shape: Sequence[int]) -> np.ndarray:
        """Return the object as a boolean mask of `shape` that covers another window."""
        places = [
            (np.linspace(new.start, new.stop, 2 * count + 1)[1::2] - old.start) * cells / (old.stop - old.start) - 0.5
            for new, count, old, cells in zip(window, shape, self.window, self.logits.shape, strict=True)
        ]
        grid = np.meshgrid(*places, indexing="ij")
        return np.asarray(ndimage.map_coordinates(self.logits, grid, order=1, mode="grid-constant", cval=-CERTAIN) > 0)


def _rounded(first: np.ndarray, last: np.ndarray) -> Box:
    rows, columns = (slice(int(start), int(np.ceil(stop - 1e-6))) for start, stop in zip(first, last, strict=True))
    return rows, columns


def matte(appearance: Appearance, rough: Rough, step: int = 1) -> Part:
    """How much of each pixel the object covers, as uint8. The mask has every `step`th row and column of its box.

    Near the edge, a pixel's colour is placed between those of the object and the background nearby. That counts as far
    as the two are apart, compared with their own spread; elsewhere the coarse mask stands.
    """
    cells = expand(rough.cells, 3, rough.logits.shape)
    sides = np.divide(shape_of(rough.window), rough.logits.shape)
    first, last = rough.edges_of(cells)
    box = _rounded(first, last)
    colours = appearance.bytes(appearance.picture.pixels[box][::step, ::step])
    guide = _guide(rough.logits[cells], colours)
    # From a pixel's row and column to a place among the cells: a scale and a shift for each.
    shift = (np.array([box[0].start, box[1].start]) + 0.5 - first) / sides - 0.5
    coverage = np.empty(colours.shape[:2], np.uint8)
    to_cells = np.array([step / sides, shift])
    in_row_bands(_cover, coverage.shape, np.require(colours, requirements="W"), guide, to_cells, coverage)
    return Part(box, coverage)


def _guide(logits: np.ndarray, colours: np.ndarray) -> np.ndarray:
    """Return the (rows, columns, lanes) grid by which `_cover` judges each pixel: a prior, and a plane in colour."""
    down, across = (max(pixels // cells // 3, 1) for pixels, cells in zip(colours.shape, logits.shape, strict=False))
    sample = colours[::down, ::across].astype(np.float32)
    moments = resize(np.dstack([sample, np.square(sample).sum(axis=2)]), logits.shape, Image.Resampling.BOX)
    sharp = np.tanh(logits / _SOFT)
    mask = logits > 0
    (front, front_spread), (back, back_spread) = (_local_colours(moments, side) for side in (mask, ~mask))
    axis = front - back
    gap = np.square(axis).sum(axis=2)
    guide = np.empty((*logits.shape, _LANES), np.float32)
    # Blurring lets the edge move by a cell or so. What is thin keeps its own value, or it would be lost.
    blurred = ndimage.gaussian_filter(sharp, 0.8)
    guide[..., _PRIOR] = np.where(mask, np.maximum(blurred, sharp / 2), np.minimum(blurred, sharp / 4))
    guide[ndimage.minimum_filter(mask, 3), _PRIOR] = 1  # or colours like the background's would make holes
    guide[..., _CONFIDENCE] = _MOST_CONFIDENCE * gap / (gap + front_spread + back_spread + _NOISE)
    guide[..., _AXIS:] = 2 * axis / (gap[..., None] + 1)
    guide[..., _OFFSET] = -(guide[..., _AXIS:] * (front + back) / 2).sum(axis=2)
    return guide


def _local_colours(moments: np.ndarray, side: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of one side's colours nearby. Cells on the edge are mixed, and count for little."""
    weights = (ndimage.minimum_filter(side, 3) + np.float32(0.02) * side + np.float32(1e-6))[..., None]
    weighted = np.dstack([moments * weights, weights])
    sums = ndimage.gaussian_filter(weighted, (_COLOUR_REACH, _COLOUR_REACH, 0), truncate=3)
    means = sums[..., :4] / sums[..., 4:]
    return means[..., :3], np.maximum(means[..., 3] - np.square(means[..., :3]).sum(axis=2), 0)


@inlined
def _between(guide: np.ndarray, row: float, column: float, lane: int) -> float:
    top, left = int(row), int(column)
    bottom, right = min(top + 1, guide.shape[0] - 1), min(left + 1, guide.shape[1] - 1)
    upper = guide[top, left, lane] + (column - left) * (guide[top, right, lane] - guide[top, left, lane])
    lower = guide[bottom, left, lane] + (column - left) * (guide[bottom, right, lane] - guide[bottom, left, lane])
    return upper + (row - top) * (lower - upper)


@kernel
def _cover(
    colours: np.ndarray, guide: np.ndarray, to_cells: np.ndarray, coverage: np.ndarray, start: int, stop: int
) -> None:
    steepness = max(0.7 / max(to_cells[0, 0], to_cells[0, 1]), 1.0)  # for an edge that is two or three pixels wide
    for y in range(start, stop):
        row = min(max(y * to_cells[0, 0] + to_cells[1, 0], 0.0), guide.shape[0] - 1.0)
        for x in range(coverage.shape[1]):
            column = min(max(x * to_cells[0, 1] + to_cells[1, 1], 0.0), guide.shape[1] - 1.0)
            share = _between(guide, row, column, _PRIOR)
            if abs(share) < 0.95:
                by_colour = _between(guide, row, column, _OFFSET)
                for channel in range(3):
                    by_colour += _between(guide, row, column, _AXIS + channel) * colours[y, x, channel]
                confidence = _between(guide, row, column, _CONFIDENCE) * min(5 * (0.95 - abs(share)), 1.0)
                share += confidence * (min(max(by_colour, -1.0), 1.0) - share)
            coverage[y, x] = min(max(127.5 + 160 * share * min(steepness, 2.0), 0.0), 255.0)
