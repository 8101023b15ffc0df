"""The layout that a user gives: a rough picture of the whole image, at any resolution."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from ...imaging.boxes import Box, Wrap, bounding_box, moved, shape_of
from ...imaging.conversions import as_data, converted
from ...imaging.matching.features import COLOUR_LANES, Projection, project
from ...imaging.pixels import Picture
from ...imaging.priors.prior import Guidance, Prior
from ...imaging.pyramids import resize
from ...imaging.tone_curve import ToneCurve

_BROAD_DEPTH = 14  # of the hole, on the finest level where a layout's plain parts count; finer ones may have texture
_COARSEST_OWN = 2
_SHAPE_VARIANCE = 60.0  # over the colour lanes of 3×3 pixels, at which they are half taken for a shape
_ALIKE = 20.0  # a distance between features
_SLACK = 2.0
_FILTER_REACH = 3  # pixels


class GivenLayout(NamedTuple):
    picture: Picture
    target: Picture  # which it is stretched over
    wrap: Wrap

    @staticmethod
    def of(layout: object, target: Picture, wrap: Wrap) -> "GivenLayout":
        # With four channels and no alpha the target is CMYK, and so is a layout with as many.
        picture = Picture.of(layout, "layout")
        if picture.pixels.shape[2] in (target.colours, target.colours + 1) and target.colours > 3:
            picture = replace(picture, has_alpha=picture.pixels.shape[2] > target.colours)
        picture.require_finite()
        converted(replace(picture, pixels=picture.pixels[:1, :1]), target)  # refuses another colour mode
        return GivenLayout(picture, target, wrap)

    def sketch(
        self, hole: np.ndarray, window: Box, depth: float, finest: int, tone: ToneCurve, projection: Projection
    ) -> "Sketch":
        """Its broad colours, and then its shapes if they are finer. Neither has a level below `finest`.

        A rough picture is plain where the photo has grain, so at the finer scales only what it does show is followed.
        """
        broad = round(np.log2(depth / _BROAD_DEPTH))
        own = round(np.log2(np.divide(self.target.shape, self.picture.shape)).mean())
        own = max(min(own, max(broad, _COARSEST_OWN)), finest)  # a hole must not get lost in one of its pixels
        broad = max(broad, own)
        priors = [self._on_level(level, hole, window, tone, projection) for level in sorted({broad, own})[::-1]]
        return Sketch(
            priors[:1] + [prior.weakened(1 - _shape_weights(prior.values)) for prior in priors[1:]], priors[-1]
        )

    def _on_level(self, level: int, hole: np.ndarray, window: Box, tone: ToneCurve, projection: Projection) -> Prior:
        side = 1 << level
        core = bounding_box(hole)
        assert core
        rows, columns = (slice(each.start // side, -(-each.stop // side)) for each in core)
        covered = slice(rows.start * side, rows.stop * side), slice(columns.start * side, columns.stop * side)
        seen = self._resampled(moved(covered, window[0].start, window[1].start), shape_of((rows, columns)))
        opacity = seen[..., -1:].clip(0, 1)
        colours = np.ones((*seen.shape[:2], self.target.pixels.shape[2]), np.float32)
        colours[..., : self.target.colours] = seen[..., :-1] / np.maximum(seen[..., -1:], 1e-3)
        tone.compress(colours)
        values = project(colours, projection) * opacity
        values[..., -1:] = opacity
        return Prior(values, (rows.start, columns.start), level, slack=_SLACK)

    def _resampled(self, box: Box, shape: tuple[int, int]) -> np.ndarray:
        """What lies over a box of the target, in its colours: premultiplied float32 with alpha."""
        scales = np.divide(self.picture.shape, self.target.shape)
        starts, stops = np.array([[side.start, side.stop] for side in box]).T * scales
        reach = _FILTER_REACH * np.maximum((stops - starts) / shape, 1)
        first, last = np.floor(starts - reach).astype(int), np.ceil(stops + reach).astype(int)
        rows, columns = (
            np.arange(start, stop) % length if wraps else np.arange(start, stop).clip(0, length - 1)
            for start, stop, length, wraps in zip(first, last, self.picture.shape, self.wrap, strict=True)
        )
        part = self.picture.pixels[rows[:, None], columns]
        like = replace(as_data(np.empty((0, 0, self.target.colours + 1), np.float32)), has_alpha=True)
        pixels = like.decode(converted(replace(self.picture, pixels=part), like).pixels)
        return resize(pixels, shape, Image.Resampling.LANCZOS, within=(*(starts - first), *(stops - first)))


class Sketch(NamedTuple):
    """A layout, as one window's fill sees it."""

    priors: list[Prior]
    whole: Prior  # all of it, on the finest of their levels

    def overruling(self, found: Guidance) -> Guidance:
        """What it allows of the judge's guidance, and then its own priors."""
        return found._replace(
            priors=[_allowed(prior, self.whole) for prior in found.priors] + self.priors,
            surface=found.surface and _allowed(found.surface, self.whole),
            tolerances=found.tolerances and _loosened(found.tolerances, self.whole),
        )


def _allowed(found: Prior, given: Prior) -> Prior:
    """`found`, weakened where `given` differs. An edge that both show is kept, as it is sharper and better placed."""
    coarse = found
    while coarse.level < given.level:
        coarse = coarse.halved()
    wanted = given.seen_from(coarse)
    weights, opacities = coarse.values[..., -1:], wanted[..., -1:]
    gaps = (coarse.values / np.maximum(weights, 1e-3) - wanted / np.maximum(opacities, 1e-3))[..., :COLOUR_LANES]
    squares = (gaps**2).sum(axis=2, keepdims=True) * (weights > 1e-3)
    squares = ndimage.uniform_filter(squares, (3, 3, 1))  # one pixel may agree by chance, as a mean of stripes
    objection = opacities * (1 - np.exp(-squares / _ALIKE**2))
    return found.weakened(coarse._replace(values=objection).seen_from(found))


def _loosened(tolerances: Prior, given: Prior) -> Prior:
    """What is painted on a plain area is to get the photo's grain."""
    return tolerances._replace(values=tolerances.values + _ALIKE * given.seen_from(tolerances)[..., -1:])


def _shape_weights(values: np.ndarray) -> np.ndarray:
    """Weights from 0 where a prior is plain to 1 where it shows a shape, such as the edge of what is painted."""
    mean, square = (ndimage.uniform_filter(each, (3, 3, 1)) for each in (values, values**2))
    variance = (square - mean**2)[..., :COLOUR_LANES].sum(axis=2, keepdims=True).clip(0)
    return np.asarray(variance / (variance + _SHAPE_VARIANCE))
