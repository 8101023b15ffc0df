"""Resampling a picture through a homography. A matrix takes (y, x, 1) in the result to the place in the picture.

Places are measured from the picture's top left corner, so the first pixel's middle is (0.5, 0.5).
"""

from dataclasses import replace

import numpy as np
from PIL import Image

from ...imaging.pixels import Picture
from ...imaging.ranges import whole_range
from ...imaging.warping import projected, sampled
from ...runtime.threads import parallel_map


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
    floats = picture.decode(picture.pixels)
    planes = parallel_map(lambda plane: warped_plane(plane, matrix, shape), np.moveaxis(floats, 2, 0))
    return replace(picture, pixels=picture.encode(whole_range(floats, picture.has_alpha).confine(np.dstack(planes))))


def read_at(picture: Picture, places: np.ndarray, *, is_drawn: bool) -> Picture:
    """Return a picture's pixels at (rows, columns, 2) places, which have a pixel's middle at whole numbers."""
    if is_drawn:
        nearest = np.rint(places).astype(np.intp).clip(0, np.subtract(picture.shape, 1))
        return replace(picture, pixels=picture.pixels[nearest[..., 0], nearest[..., 1]])
    floats = picture.decode(picture.pixels)
    return replace(
        picture, pixels=picture.encode(whole_range(floats, picture.has_alpha).confine(sampled(floats, places)))
    )
