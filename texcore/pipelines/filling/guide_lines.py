"""Guide lines, which a user draws through a hole. What runs along them is filled first, and the rest to fit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...engines import structure_propagation
from ...imaging.blending import Hint, Mosaic, blend
from ...imaging.boxes import Box
from ...imaging.curves import trace_curves
from ...imaging.masks import Mask
from ...imaging.pixels import Picture
from ...imaging.ranges import value_range
from ...runtime import progress
from ...runtime.errors import InputError
from .holes import Job, separate_windows
from .source_area import decoded_outside

_SCREENING = 0.1
_LEAST_REACH, _MOST_REACH = 7, 40  # of a band, to each side of its line
_REACH_PER_DEPTH = 0.25
_LEAST_INK = 0.25  # of a pixel of a line


class GuideLines(NamedTuple):
    drawing: Mask
    seed: int

    def follow(self, results: Sequence[Picture], mask: Mask, jobs: list[Job]) -> Mask:
        """Fill a band along each line, in place. Returns what is left of the mask."""
        rest = mask.covers()
        drawings = [(window, self.drawing.share(window) >= _LEAST_INK) for window in separate_windows(jobs)]
        drawings = [(window, drawing) for window, drawing in drawings if (drawing & rest[window]).any()]
        if not drawings:
            raise InputError("lines has no line through the mask; draw one along what should go on, and into the hole.")
        rng = np.random.default_rng(self.seed)
        reach = int(np.clip(_REACH_PER_DEPTH * jobs[0].depth, _LEAST_REACH, _MOST_REACH))
        filled = 0
        for window, drawing in drawings:
            hole = mask.covers(window)
            image = decoded_outside(results[0], window, hole)
            for curve in trace_curves(drawing):
                band = structure_propagation.continue_along(image, hole, curve, reach, rng)
                band = band or structure_propagation.continue_along(image, hole, curve, _LEAST_REACH, rng)
                if band:
                    filled += _paint(band, results, window, hole, rest[window])
                progress.poll()
        if not filled:
            raise InputError(
                "lines passes nothing outside the mask to copy; draw longer, thin lines along the structure."
            )
        return Mask(rest, 1)


def _paint(
    band: structure_propagation.Band, results: Sequence[Picture], window: Box, hole: np.ndarray, rest: np.ndarray
) -> int:
    """Paint the band and return its pixel count. Its outermost pixels are only stand-ins, so its edge is no seam."""
    is_open = rest[*band.mosaic.pixels.T]
    inner = is_open & (np.abs(band.in_strip[:, 1] - band.reach) < band.reach - 1)
    mosaic = Mosaic(band.mosaic.pixels[inner], band.mosaic.origins[inner])
    for result in results if inner.any() else ():
        image = decoded_outside(result, window, rest)
        limits = value_range([(image, ~hole)], result.has_alpha)
        changes = band.colour_changes(image)
        image[*band.mosaic.pixels[is_open].T] = (image[*band.mosaic.origins.T] + changes)[is_open]
        colours = blend(image, image, ~hole, mosaic, Hint(changes[inner]), _SCREENING)
        result.pixels[window][*mosaic.pixels.T] = result.encode(limits.confine(colours))
    rest[*mosaic.pixels.T] = False
    return len(mosaic.pixels)
