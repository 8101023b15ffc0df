"""Making a picture repeat without a seam."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..imaging import progress
from ..imaging.masks import Mask
from ..imaging.pixels import Picture
from .fillers import by_optimisation
from .hole_filling import fill_holes
from .source_area import SourceArea


def join_edges(
    pictures: Sequence[Picture], wrap: tuple[bool, bool], border: int, quality: str, rng: np.random.Generator
) -> list[np.ndarray]:
    """Roll each seam to the middle, where it is a hole like any other.

    The second seam's fill knows nothing of the first, so where they cross is filled once more.
    """
    shape = pictures[0].shape
    seams = [axes for axes in ((1,), (0,), (0, 1)) if all(wrap[axis] for axis in axes)]
    for axes in progress.steps(seams, costs=[1 / len(axes) ** 3 for axes in seams]):
        shifts = [shape[axis] // 2 for axis in axes]
        box = [slice(None), slice(None)]
        for axis, middle in zip(axes, shifts, strict=True):
            box[axis] = slice(middle - border, middle + border)
        hole = np.zeros(shape, bool)
        hole[*box] = True
        rolled = [replace(picture, pixels=np.roll(picture.pixels, shifts, axes)) for picture in pictures]
        filled = fill_holes(rolled, Mask(hole, 1), SourceArea(), by_optimisation(quality, "normal", rng))
        pictures = [
            replace(picture, pixels=np.roll(pixels, np.negative(shifts), axes))
            for picture, pixels in zip(pictures, filled, strict=True)
        ]
    return [picture.pixels for picture in pictures]
