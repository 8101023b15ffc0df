"""Finding objects by their colours, at a working size. It needs no model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from ....engines import grabcut
from ....imaging.boxes import Box, Point, area, box_around, expand, holds, moved, shape_of, whole
from ....imaging.masks import Part
from ....imaging.matching.features import COLOUR_LANES, fit_projection, project
from ....imaging.matting import Rough
from ....imaging.pixels import Picture, sample_of
from ....imaging.pyramids import resize
from ....imaging.tone_curve import ToneCurve
from ....runtime import progress
from ...filling.holes import hole_depth

_WORKING_PIXELS = 90_000
_CONTEXT = 0.6  # of the outline's depth: the background that is looked at
_SPECK = 0.004  # the share of an outline that is too small to be its object, or of that to be a part of it
_REACHES = (0.02, 0.05, 0.11, 0.22, 0.4)  # of the picture's longer side: the boxes that are tried round a click


class ByGraphCut(NamedTuple):
    picture: Picture
    rng: np.random.Generator
    excluded: Sequence[Point]

    def inside(self, outline: Part, strokes: Sequence[Sequence[Point]]) -> Rough | None:
        """What stands out within the outline, with what lies under those strokes within it."""
        window, pieces = self._pieces(outline)
        sizes = np.bincount(pieces[pieces > 0], minlength=1)
        found = (sizes > _SPECK * sizes.max())[pieces]
        for stroke in strokes:
            found |= np.isin(pieces, _labels_at(pieces, window, stroke))
        is_speck = found.mean() * area(window) <= _SPECK * np.count_nonzero(outline.mask)
        return None if is_speck else Rough.of_mask(window, found)

    def under(self, stroke: Sequence[Point]) -> Rough | None:
        """The piece under the stroke, in the smallest box that holds it with room to spare."""
        shape = self.picture.shape
        for reach in progress.steps(_REACHES):
            pixels = int(reach * max(shape)) + 4
            box = expand(box_around(stroke), pixels, shape)
            window, pieces = self._pieces(Part.filling(box))
            found = np.isin(pieces, _labels_at(pieces, window, stroke))
            room = expand(box_around(stroke), int(0.9 * pixels), shape)
            within = _reduced(Part.filling(room), window, found.shape)
            if found.any() and within[found].all():
                return Rough.of_mask(window, found)
        return None

    def thing_at(self, point: Point) -> None:
        """Colours cannot tell a dark thing from a shadow."""

    def _pieces(self, outline: Part) -> tuple[Box, np.ndarray]:
        """A window round the outline, and the labels of what stands out in it, at the working size."""
        depth = hole_depth(np.pad(outline.mask, 1), moved(whole(outline.mask.shape), 1, 1))
        window = expand(outline.box, int(_CONTEXT * depth) + 8, self.picture.shape)
        scale = min(np.sqrt(_WORKING_PIXELS / area(window)), 1)
        shape = [max(round(side * scale), 1) for side in shape_of(window)]
        step = max(int(0.34 / scale), 1)  # about three pixels each way are averaged
        colours = resize(self.picture.decode(self.picture.pixels[window][::step, ::step]), shape, Image.Resampling.BOX)
        rough = _reduced(outline, window, shape)
        for row, column in _cells(rough.shape, window, self.excluded):  # their colours become the background's
            rough[expand(box_around([(row, column)]), max(shape) // 50 + 1, rough.shape)] = False
        if rough.all() or not rough.any():
            return window, np.zeros(shape, int)
        ToneCurve.of(self.picture, colours).compress(colours)
        features = project(colours, fit_projection(sample_of(colours), chroma=2.5, max_gain=4))
        found = grabcut.find_object(features[..., :COLOUR_LANES] / np.float32(255), rough, self.rng)
        return window, ndimage.label(found)[0]


def _reduced(part: Part, window: Box, shape: Sequence[int]) -> np.ndarray:
    return part.coverage_in(window, shape) > 127


def _cells(shape: tuple[int, ...], window: Box, points: Sequence[Point]) -> list[Point]:
    """Where those of the points that are in the window lie at its working size."""
    rows, columns = shape_of(window)
    return [
        ((row - window[0].start) * shape[0] // rows, (column - window[1].start) * shape[1] // columns)
        for row, column in points
        if holds(window, (row, column))
    ]


def _labels_at(pieces: np.ndarray, window: Box, points: Sequence[Point]) -> list[int]:
    return [pieces[cell] for cell in _cells(pieces.shape, window, points) if pieces[cell]]
