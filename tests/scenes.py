"""Pictures and masks that many tests use."""

from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image

CHECKOUT = Path(__file__).parents[1]
SAMPLES = CHECKOUT / "docs/samples"


@cache
def landscape():
    return np.asarray(Image.open(SAMPLES / "conifer.jpg"))


def photo(rows=160, columns=200):
    """Forest above grass, with real grain."""
    return landscape()[600 : 600 + rows, 200 : 200 + columns].copy()


def box_mask(shape, top=60, left=80, rows=30, columns=40):
    mask = np.zeros(shape[:2], bool)
    mask[top : top + rows, left : left + columns] = True
    return mask


def with_alpha(pixels, alpha=None):
    opaque = np.iinfo(pixels.dtype).max if pixels.dtype.kind == "u" else 1
    return np.dstack(
        [pixels, np.broadcast_to(opaque if alpha is None else alpha, pixels.shape[:2]).astype(pixels.dtype)]
    )


def as_dtype(pixels, dtype):
    """8-bit pixels at another depth."""
    dtype = np.dtype(dtype)
    return (pixels * (np.iinfo(dtype).max / 255 if dtype.kind == "u" else 1 / 255)).astype(dtype)


def grain(pixels, among=None):
    grey = np.atleast_3d(pixels).astype(float).mean(axis=2)
    steps = np.abs(np.diff(grey, axis=1))
    return steps.mean() if among is None else steps[among[:, 1:] & among[:, :-1]].mean()
