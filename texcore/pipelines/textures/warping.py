"""Resampling a picture through a homography. A matrix takes (y, x, 1) in the result to the place in the picture.

Places are measured from the picture's top left corner, so the first pixel's middle is (0.5, 0.5).
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PIL import Image

from ...imaging.pixels import Picture, are_alike
from ...imaging.ranges import whole_range
from ...imaging.warping import projected, sampled, seen_through


def translation(down: float, across: float) -> np.ndarray:
    return np.array([[1, 0, down], [0, 1, across], [0, 0, 1]], float)


def about_middles(matrix: np.ndarray, old_shape: tuple[int, ...], new_shape: tuple[int, ...]) -> np.ndarray:
    """Return the 3×3 matrix for a 2×2 or 3×3 one whose places are measured from each picture's middle."""
    whole = np.eye(3)
    whole[: len(matrix), : len(matrix)] = matrix
    to_old = translation(old_shape[0] / 2, old_shape[1] / 2)
    from_new = translation(-new_shape[0] / 2, -new_shape[1] / 2)
    return np.asarray(to_old @ whole @ from_new)


def warped_plane(
    plane: np.ndarray, matrix: np.ndarray, shape: tuple[int, ...], method: Image.Resampling = Image.Resampling.BICUBIC
) -> np.ndarray:
    """Return a float32, int32 or uint8 plane resampled to `shape`. What lies beyond the plane is zero."""
    swapped = matrix[np.ix_((1, 0, 2), (1, 0, 2))] / matrix[2, 2]
    image = Image.fromarray(np.ascontiguousarray(plane))
    coefficients = swapped.ravel()[:8].tolist()
    return np.asarray(image.transform((shape[1], shape[0]), Image.Transform.PERSPECTIVE, coefficients, method))


def warped_mask(mask: np.ndarray, matrix: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Return a mask resampled to `shape`, true where the pixels on all sides are."""
    return warped_plane(mask * np.uint8(255), matrix, shape, Image.Resampling.BILINEAR) == 255


def warped(picture: Picture, matrix: np.ndarray, shape: tuple[int, ...], *, is_drawn: bool = False) -> Picture:
    """Return a picture resampled to `shape`. One that `is_drawn` pixel by pixel is not interpolated."""
    middle = np.array([[0, 0], [1, 0], [0, 1]]) + np.divide(shape, 2)
    places = projected(matrix, middle)
    picture = picture.turned((places[1:] - places[0]).T)
    if is_drawn:
        numbers = np.arange(picture.pixels[..., 0].size, dtype=np.int32).reshape(picture.shape)
        nearest = warped_plane(numbers, matrix, shape, Image.Resampling.NEAREST)
        return replace(picture, pixels=picture.pixels[*np.divmod(nearest, picture.shape[1])])
    between_middles = translation(-0.5, -0.5) @ matrix @ translation(0.5, 0.5)
    return resampled(picture, lambda floats: seen_through(floats, between_middles, shape))


def read_at(picture: Picture, places: np.ndarray, *, is_drawn: bool) -> Picture:
    """Return a picture's pixels at (rows, columns, 2) places, which have a pixel's middle at whole numbers."""
    if is_drawn:
        nearest = np.rint(places).astype(np.intp).clip(0, np.subtract(picture.shape, 1))
        return replace(picture, pixels=picture.pixels[nearest[..., 0], nearest[..., 1]])
    return resampled(picture, lambda floats: sampled(floats, places))


def resampled(picture: Picture, resample: Callable[[np.ndarray], np.ndarray]) -> Picture:
    """Return a picture as `resample` makes it of its decoded values, within their range."""
    pixels = picture.pixels
    if pixels.shape[2] == 3 and not (picture.has_alpha or picture.normals) and are_alike(*np.moveaxis(pixels, 2, 0)):
        grey = resampled(replace(picture, pixels=pixels[..., :1]), resample)  # most maps are saved so
        return replace(picture, pixels=np.dstack([grey.pixels] * 3))
    floats = picture.decode(pixels)
    return replace(picture, pixels=picture.encode(whole_range(floats, picture.has_alpha).confine(resample(floats))))
