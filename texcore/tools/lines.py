"""Guide lines: what runs along them is carried through the hole first, and the rest is filled to fit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..engines import structure
from ..imaging import progress
from ..imaging.blending import Mosaic, blend
from ..imaging.boxes import Box
from ..imaging.curves import trace_curves
from ..imaging.errors import InputError
from ..imaging.holes import Job, separate_windows
from ..imaging.masks import Mask
from ..imaging.pixels import Picture
from ..imaging.ranges import value_range
from .sources import decoded_outside

_STIFFNESS = 0.1
_REACHES = (7, 40)


class Lines(NamedTuple):
    drawing: Mask
    seed: int

    def follow(self, results: Sequence[Picture], mask: Mask, jobs: list[Job]) -> Mask:
        """Fill a band along each line, in place. Returns what is left of the mask."""
        rest, rng = mask.covers(), np.random.default_rng(self.seed)
        drawn = {number: self.drawing.share(box) >= 0.25 for number, box in enumerate(separate_windows(jobs))}
        windows = [(box, drawn[n]) for n, box in enumerate(separate_windows(jobs)) if (drawn[n] & rest[box]).any()]
        if not windows:
            raise InputError("lines has no line through the mask; draw one along what should go on, and into the hole.")
        reach, filled = int(np.clip(0.25 * jobs[0].depth, *_REACHES)), 0
        for window, drawing in windows:
            hole = mask.covers(window)
            image = decoded_outside(results[0], window, hole)
            for curve in trace_curves(drawing):
                bands = (structure.continue_along(image, hole, curve, each, rng) for each in (reach, _REACHES[0]))
                if band := next(filter(None, bands), None):
                    filled += _paint(band, results, window, hole, rest[window])
                progress.poll()
        if not filled:
            raise InputError(
                "lines passes nothing outside the mask to copy; draw longer, thin lines along the structure."
            )
        return Mask(rest, 1)


def _paint(band: structure.Band, results: Sequence[Picture], window: Box, hole: np.ndarray, rest: np.ndarray) -> int:
    """The band's outermost pixels only stand in for the fill to come, so that its edge is not taken for a seam."""
    is_open = rest[*band.mosaic.pixels.T]
    inner = is_open & (np.abs(band.in_strip[:, 1] - band.reach) < band.reach - 1)
    mosaic = Mosaic(*(each[inner] for each in band.mosaic))
    for result in results if inner.any() else ():
        image = decoded_outside(result, window, rest)
        limits, changes = value_range([(image, ~hole)], result.has_alpha), band.colour_changes(image)
        image[*band.mosaic.pixels[is_open].T] = (image[*band.mosaic.origins.T] + changes)[is_open]
        colours = blend(image, image, ~hole, mosaic, changes[inner], _STIFFNESS)
        result.pixels[window][*mosaic.pixels.T] = result.encode(limits.confine(colours))
    rest[*mosaic.pixels.T] = False
    return len(mosaic.pixels)
