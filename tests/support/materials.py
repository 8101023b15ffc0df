"""Made-up materials whose maps agree exactly, and measures of whether a result's still do."""

import numpy as np
from scipy import ndimage

STEEPNESS = 14  # pixels of height from black to white


def slopes(height, *, wraps=False):
    height = np.atleast_3d(height)[..., 0] / np.iinfo(height.dtype).max * STEEPNESS
    return np.dstack(np.gradient(np.pad(height, 1, "wrap" if wraps else "edge")))[1:-1, 1:-1]


def normal_map(height, *, directx=False):
    down, across = np.moveaxis(slopes(height, wraps=True), 2, 0)
    vectors = np.dstack([-across, -down if directx else down, np.ones(down.shape)])
    return np.rint(vectors / np.linalg.norm(vectors, axis=2, keepdims=True) * 127.5 + 127.5).astype(np.uint8)


def hills(shape=(96, 96), seed=0, size=3, tint=(1, 0.8, 0.5), *, directx=False):
    """The colours, and the maps by name. The red follows the height, and the roughness is its opposite."""
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), size, mode="wrap")
    height = np.uint16(np.clip(0.5 + field / field.std() / 7, 0, 1) * 65535)
    grain = np.random.default_rng(seed).normal(0, 2, shape)
    colour = np.uint8(np.clip((height / 257 + grain)[..., None] * tint, 0, 255))
    return colour, {
        "normal": normal_map(height, directx=directx),
        "height": height,
        "roughness": np.uint8(~height >> 8),
    }


def correlation(first, second):
    return np.corrcoef(np.ravel(first), np.ravel(second))[0, 1]


def agreement(normal, height, *, directx=False, within=...):
    """How well a normal map's vectors lean away from the heights' slopes, on the worse axis: 1 at best."""
    leans = (normal[..., 1::-1] / 127.5 - 1) * (-1 if directx else 1, -1)
    return min(correlation(leans[within][..., axis], slopes(height)[within][..., axis]) for axis in (0, 1))


def stray_share(normal):
    """Of the vectors whose length is over 2 % from 1."""
    return np.mean(np.abs(np.linalg.norm(normal[..., :3] / 127.5 - 1, axis=-1) - 1) > 0.02)


def join_step(picture):
    """The step across the worse join, as a multiple of the usual one between neighbours."""
    lines = picture.astype(float), picture.swapaxes(0, 1).astype(float)
    return max(np.abs(each[0] - each[-1]).mean() / np.abs(np.diff(each, axis=0)).mean() for each in lines)


def leaves(side=160, seed=0):
    """A cut-out of overlapping green discs, which is black where it is clear."""
    rng = np.random.default_rng(seed)
    picture, (y, x) = np.zeros((side, side, 4), np.uint8), np.indices((side, side))
    for row, column in rng.uniform(0, side, (side**2 // 170, 2)):
        picture[np.hypot(y - row, x - column) < 6] = 40, rng.integers(110, 200), 30, 255
    picture[..., 1] += np.uint8(rng.integers(0, 20, (side, side)) * (picture[..., 3] > 0))
    return picture


def floor(rows, columns=(), shape=(230, 250), tilt=0.0, seed=0):
    """Blotchy grey with dark joints, 2 pixels wide, at these rows and columns."""
    rng = np.random.default_rng(seed)
    picture = 150 + 110 * ndimage.gaussian_filter(rng.normal(size=shape), 2.5) + rng.normal(0, 4, shape)
    y, x = np.indices(shape)
    for places, along in ((rows, y - tilt * (x - shape[1] / 2)), (columns, x + tilt * (y - shape[0] / 2))):
        for place in places:
            picture *= 1 - 0.7 * np.clip(1.5 - np.abs(along - place), 0, 1)
    return picture.clip(0, 255).astype(np.uint8)


def course_heights(tile):
    """The distances between the joints that run all the way across a `floor`, round its join too; and the share of its
    dark pixels that lie on none of them."""
    is_dark = ndimage.minimum_filter1d(tile, 3, axis=0, mode="wrap") < 90
    is_joint = is_dark.mean(axis=1) > 0.97
    starts = np.flatnonzero(is_joint & ~np.roll(is_joint, 1))
    is_near = ndimage.maximum_filter1d(is_joint, 5, mode="wrap")
    strays = is_dark[~is_near][:, ndimage.maximum_filter1d(is_dark.mean(axis=0), 5, mode="wrap") < 0.9]
    return np.diff(starts, append=starts[:1] + len(tile)), strays.sum() / is_dark.sum()
