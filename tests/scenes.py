"""Pictures and masks that many tests use."""

from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

CHECKOUT = Path(__file__).parents[1]
SAMPLES = CHECKOUT / "docs/samples"
GREEN, RED = (60, 150, 50), (190, 70, 60)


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


def noise(mean, shape=(96, 96), spread=12, seed=0):
    """A fine texture round a colour."""
    speckle = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 1, mode="wrap")
    return np.clip(np.multiply.outer(speckle / speckle.std() * spread, np.ones(3)) + mean, 0, 255).astype(np.uint8)


def two_materials(shape=(96, 128)):
    """Green on the left and red on the right, and a guide that calls them black and white."""
    is_right = np.broadcast_to(np.arange(shape[1])[:, None] >= shape[1] // 2, (*shape, 3))
    return np.where(is_right, noise(RED, shape, seed=1), noise(GREEN, shape)), is_right * np.uint8(255)


def wire():
    """A dark wire that bends within a hole, the hole, and a line drawn along the wire."""
    y, x = np.indices((200, 320))
    away = np.abs(y - 60 - (x - 160) ** 2 / 260)
    picture = np.where((away < 2.5)[..., None], np.uint8(30), noise((150, 170, 200), y.shape, 4))
    return picture, box_mask(y.shape, 30, 100, 80, 120), away < 1.5
