"""Pictures and masks that many tests use."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image
from scipy import ndimage
from scipy.spatial import KDTree

CHECKOUT = Path(__file__).parents[2]
SAMPLES = CHECKOUT / "docs/samples"
GREEN = (60, 150, 50)
RED = (190, 70, 60)


@cache
def landscape():
    return np.asarray(Image.open(SAMPLES / "conifer.jpg"))


@cache
def porch():
    """A dog's head and paw among planks of its own colour, and a rope along row 396."""
    return np.asarray(Image.open(SAMPLES / "porch.jpg"))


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


def bricks(shape):
    """A grey wall in running bond: courses of 16 pixels, and bricks of 32."""
    y, x = np.indices(shape)
    return np.where((y % 16 < 3) | ((x + y // 16 * 16) % 32 < 3), 220, 90).astype(np.uint8)


def ripples(shape):
    """Slanted grey stripes, close enough for the smallest neighbourhood to see."""
    y, x = np.indices(shape)
    return np.uint8(128 + 80 * np.sin(2 * np.pi * (y + 2 * x) / 13))


def discs(shape, radius=5, seed=0):
    """Light discs on dark grey, scattered so that none touch."""
    centres = np.zeros((0, 2))
    for point in np.random.default_rng(seed).uniform(0, shape, (shape[0] * shape[1] // 10, 2)):
        if np.hypot(*(centres - point).T).min(initial=np.inf) > 2 * radius + 3:
            centres = np.vstack([centres, point])
    distances, _ = KDTree(centres).query(np.dstack(np.indices(shape)))
    return np.uint8(60 + 140 * np.clip(radius + 0.5 - distances, 0, 1))


def unlikeness(picture, sample, side=7):
    """How far a grey picture's squares are from the nearest of the sample's, as a share of the sample's deviation."""
    ours, theirs = (sliding_window_view(each.astype(float), (side, side)) for each in (picture, sample))
    distances, _ = KDTree(theirs.reshape(-1, side * side)).query(ours[::3, ::3].reshape(-1, side * side))
    return distances.mean() / side / sample.std()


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


def sprites():
    """A disc and a block on transparency, and a box round the disc. Moved by 140 pixels, the box meets the block."""
    picture = np.zeros((200, 400, 4), np.uint8)
    rows, columns = np.indices(picture.shape[:2])
    picture[np.hypot(rows - 100, columns - 90) < 40] = (*RED, 255)
    picture[50:160, 280:360] = (40, 110, 210, 255)
    return picture, box_mask(picture.shape, 40, 30, 120, 130)


def blotches(seed, shape):
    """A mask with long runs of both kinds, which the kernels pass over at once, and lone pixels."""
    rng = np.random.default_rng(seed)
    return (ndimage.gaussian_filter(rng.normal(size=shape), 9) > 0.03) ^ (rng.random(shape) < 0.0005)
