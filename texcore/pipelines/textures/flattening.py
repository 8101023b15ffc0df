"""Samples as they would look from straight ahead, in even light."""

import numpy as np

from ...imaging.conversions import brightness
from ...runtime import progress
from .perspective import find_slant, largest_view, rectifying
from .sample_sets import SampleSet
from .warping import about_middles, translation


def flattened(given: SampleSet, *, keeps_shape: bool) -> SampleSet:
    """Return the samples rectified, evenly lit and cut to their proportions; if `keeps_shape`, at their old size."""
    for number in range(len(given.usable)):
        picture = given.groups[0][number]
        if not given.usable[number].any():
            continue
        light = brightness(picture.decode(picture.pixels)[..., : picture.colours])[..., 0]
        slant = find_slant(light, given.usable[number])
        if slant.any():
            matrix = rectifying(slant, picture.shape)
            middle, scale = largest_view(matrix, picture.shape)
            rows, columns = picture.shape if keeps_shape else (int(length * scale) for length in picture.shape)
            zoom = scale if keeps_shape else 1
            view = matrix @ translation(*middle) @ np.diag([zoom, zoom, 1])
            given = given.warped(number, about_middles(view, picture.shape, (rows, columns)), (rows, columns))
        progress.poll()
    return given.evenly_lit()
