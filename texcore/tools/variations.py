"""Several fills of one hole, to choose from."""

import numbers
from typing import Any

import numpy as np
from PIL import Image

from ..imaging import progress
from ..imaging.boxes import whole
from ..imaging.errors import InputError
from ..imaging.masks import Mask
from ..imaging.pixels import Picture
from ..imaging.pyramids import resize
from .drafts import drafting, surroundings
from .heal import heal

MOST_VARIATIONS = 36


def heal_variations(
    image: np.ndarray, mask: np.ndarray, *, count: int = 4, side: int = 400, seed: int = 0, **options: Any
) -> dict[int, np.ndarray]:
    """Thumbnails of `count` fills and their surroundings, by seed, from `seed` on.

    Each is like `image`, and at most `side` pixels long. `options` are those of `heal`, which gives the same fill at
    full size when it is called with them and with the chosen seed.

    >>> sand, mask = np.random.default_rng(0).random((300, 300)), np.pad(np.ones((80, 80)), 110)
    >>> {seed: thumbnail.shape for seed, thumbnail in heal_variations(sand, mask, count=2, side=50).items()}
    {0: (50, 50), 1: (50, 50)}
    """
    for name, value, least, most in (
        ("count", count, 1, MOST_VARIATIONS),
        ("side", side, 8, 4096),
        ("seed", seed, 0, 2**62),
    ):
        if not (isinstance(value, numbers.Integral) and least <= value <= most):
            raise InputError(f"{name} is {value!r}; give a whole number from {least} to {most}.")
    picture, thumbnails = Picture.of(image, "image", options.get("alpha")), {}
    options.pop("companions", None)
    window = surroundings(Mask.of(mask, "mask", picture.shape).values) or whole(picture.shape)
    with progress.reporting_to(options.pop("progress", None)), drafting(side):
        for number in progress.steps(range(seed, seed + count)):
            part = np.atleast_3d(heal(image, mask, seed=number, **options))[window]
            thumbnails[number] = picture.shaped(_reduced(picture, part, side))
    return thumbnails


def _reduced(picture: Picture, part: np.ndarray, side: int) -> np.ndarray:
    scale = min(side / max(part.shape[:2]), 1)
    shape, step = [max(round(length * scale), 1) for length in part.shape[:2]], max(int(0.5 / scale), 1)
    return picture.encode(resize(picture.decode(part[::step, ::step]), shape, Image.Resampling.BOX))
