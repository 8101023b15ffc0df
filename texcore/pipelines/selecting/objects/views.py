"""What the model sees of a picture. Encoding is the slow step, so the latest views are remembered."""

import threading
import zlib
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from ....engines import segmentation
from ....imaging.appearance import Appearance
from ....imaging.boxes import Box, Point, place_in, shape_of
from ....imaging.masks import Part

CELL = 4  # of a view's pixels, along one side of a logit
_REMEMBERED_VIEWS = 6
_REMEMBERED_PROMPTS = 32
_LONGEST_READ = 4096
_COLOUR_WEIGHTS = np.array([1, 2.5, 2.5]) / 255
_POSITION_WEIGHT = 0.08  # of the view's side, so that a background counts mostly nearby
_NEIGHBOUR = 5
_UNLIKE = 0.15

_Decoder = Callable[[segmentation.Prompt], segmentation.Candidates]
_remembered: dict[tuple[object, ...], tuple[np.ndarray, _Decoder]] = {}
_remembering = threading.Lock()  # held while encoding, since a click may ask for the view that is being made


class Candidate(NamedTuple):
    logits: np.ndarray
    mask: np.ndarray
    confidence: float  # the overlap that the model expects, times how little the mask depends on the threshold


class View(NamedTuple):
    """A window of the picture, stretched to a square. Its masks are squares of cells."""

    window: Box
    cells: int
    colours: np.ndarray  # of each cell: its light and two axes of colour
    decode: _Decoder

    @staticmethod
    def of(weights: segmentation.Weights, appearance: Appearance, window: Box, side: int) -> "View":
        pixels = appearance.picture.pixels[window]
        down, across = (max(length // side, 1) for length in pixels.shape[:2])
        fingerprint = zlib.crc32(appearance.bytes(pixels[::down, ::across]).data)
        key = id(weights.tensors), pixels.shape[:2], side, fingerprint
        with _remembering:
            known = _remembered.pop(key) if key in _remembered else _encoded(weights, appearance, pixels, side)
            _remembered[key] = known
            for old in list(_remembered)[:-_REMEMBERED_VIEWS]:
                del _remembered[old]
        return View(window, side // CELL, *known)

    def ask(self, points: Sequence[Point] = (), box: Box | None = None) -> list[Candidate]:
        """The masks that the model offers, for points of the picture and a box of cells."""
        corners = () if box is None else ((box[0].start, box[1].start), (box[0].stop, box[1].stop))
        prompt = segmentation.Prompt(
            included=tuple(map(self._place_of, points)),
            box=tuple((row / self.cells, column / self.cells) for row, column in corners),
            is_local=bool(points and box),
        )
        candidates = []
        for logits, score in zip(*self.decode(prompt), strict=True):
            stability = np.count_nonzero(logits > 1) / (np.count_nonzero(logits > -1) or 1)
            candidates.append(Candidate(logits, logits > 0, float(score * stability)))
        return [candidate for candidate in candidates if candidate.mask.any()]

    def novelty(self, outline: np.ndarray) -> np.ndarray:
        """For each cell within an outline, how unlike the colours just outside it it is, from 0 to 1."""
        from scipy.spatial import KDTree  # slow to import

        around = ndimage.maximum_filter(outline, 2 * (self.cells // 16) + 1) & ~outline
        if not around.any():
            return np.ones(outline.shape)
        located = np.dstack([self.colours, *np.indices(outline.shape) * (_POSITION_WEIGHT / self.cells)])
        distances, _ = KDTree(located[around][::2]).query(located[outline], [_NEIGHBOUR], eps=1)
        novelty = np.zeros(outline.shape)
        novelty[outline] = np.minimum(distances[:, 0] / _UNLIKE, 1)
        return novelty

    def _place_of(self, point: Point) -> tuple[float, float]:
        rows, columns = shape_of(self.window)
        return (point[0] + 0.5 - self.window[0].start) / rows, (point[1] + 0.5 - self.window[1].start) / columns

    def cell_of(self, point: Point) -> Point:
        down, across = self._place_of(point)
        return int(down * self.cells), int(across * self.cells)

    def point_of(self, cell: Point) -> Point:
        return place_in(self.window, cell, (self.cells, self.cells))

    def cells_of(self, part: Part) -> np.ndarray:
        return part.coverage_in(self.window, (self.cells, self.cells)) > 0


def _encoded(
    weights: segmentation.Weights, appearance: Appearance, pixels: np.ndarray, side: int
) -> tuple[np.ndarray, _Decoder]:
    down, across = (-(-length // _LONGEST_READ) for length in pixels.shape[:2])
    seen = Image.fromarray(appearance.bytes(pixels[::down, ::across])).resize((side, side), Image.Resampling.BILINEAR)
    embedding = segmentation.encode(weights, np.asarray(seen))
    colours = np.asarray(seen.reduce(CELL).convert("YCbCr")) * _COLOUR_WEIGHTS
    return colours, lru_cache(_REMEMBERED_PROMPTS)(partial(segmentation.decode, weights, embedding))
