"""Images at other scales, and what comes of halving and doubling them: blurs and smooth fills."""

from collections.abc import Sequence

import numpy as np
from PIL import Image
from scipy import ndimage

from ..runtime.kernels import float32, inlined, kernel, uint32
from ..runtime.threads import in_row_bands, parallel_map
from .wrapping import padded_across_joins


def halve(image: np.ndarray) -> np.ndarray:
    """Average 2×2 blocks of a float32 image; an odd last row or column is repeated."""
    rows, columns = image.shape[:2]
    if rows % 2 or columns % 2:
        image = np.pad(image, [(0, rows % 2), (0, columns % 2)] + [(0, 0)] * (image.ndim - 2), "edge")
    pairs = image[::2] + image[1::2]
    return (pairs[:, ::2] + pairs[:, 1::2]) * np.float32(0.25)


def double(image: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The bilinear inverse of `halve` for a float32 (rows, columns, channels) image, cut to `shape`."""
    result = np.empty((shape[0], shape[1], image.shape[2]), np.float32)
    in_row_bands(_double_rows, shape, np.ascontiguousarray(image), result)
    return result


@kernel
def _double_rows(coarse: np.ndarray, fine: np.ndarray, start: int, stop: int) -> None:
    for y in range(start, stop):
        for x in range(fine.shape[1]):
            for channel in range(fine.shape[2]):
                fine[y, x, channel] = _doubled(coarse, y, x, channel)


@inlined
def _doubled(coarse: np.ndarray, y: int, x: int, channel: int) -> float:
    near_y, near_x = uint32(y >> 1), uint32(x >> 1)
    far_y = uint32(min(max((y >> 1) + 2 * (y & 1) - 1, 0), coarse.shape[0] - 1))
    far_x = uint32(min(max((x >> 1) + 2 * (x & 1) - 1, 0), coarse.shape[1] - 1))
    near = 0.75 * coarse[near_y, near_x, channel] + 0.25 * coarse[near_y, far_x, channel]
    far = 0.75 * coarse[far_y, near_x, channel] + 0.25 * coarse[far_y, far_x, channel]
    return float32(0.75 * near + 0.25 * far)


def fill_smoothly(image: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Spread the known pixels of a (rows, columns, channels) image into the rest, as float32.

    `known` is a mask or a confidence from 0 to 1.
    """
    weight = np.array(known, np.float32, order="C")
    weighted = np.array(image, np.float32, order="C")
    _weigh(weighted, weight)
    _spread(weighted, weight)
    return weighted


def _spread(weighted: np.ndarray, weight: np.ndarray) -> None:
    """Make up what each pixel's weight lacks from the next coarser level, in place."""
    if weight.size == 1:
        weighted /= max(weight[0, 0], np.float32(1e-20))
        return
    coarse_weight = np.empty([-(-length // 2) for length in weight.shape], np.float32)
    coarse = np.empty((*coarse_weight.shape, weighted.shape[2]), np.float32)
    if _gather(weighted, weight, coarse, coarse_weight) < 1:
        _spread(coarse, coarse_weight)
    in_row_bands(_make_up, weight.shape, weighted, weight, coarse)


@kernel
def _weigh(image: np.ndarray, weight: np.ndarray) -> None:
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            if weight[y, x] != 1:
                for channel in range(image.shape[2]):  # what is unknown may be NaN
                    image[y, x, channel] = image[y, x, channel] * weight[y, x] if weight[y, x] > 0 else float32(0)


@kernel
def _gather(weighted: np.ndarray, weight: np.ndarray, coarse: np.ndarray, coarse_weight: np.ndarray) -> float:
    """Halve both, and count two known pixels of four as enough. Returns the least weight that comes of it."""
    rows, columns = weight.shape
    least = float32(1)
    for y in range(coarse.shape[0]):
        top, bottom = uint32(2 * y), uint32(min(2 * y + 1, rows - 1))
        for x in range(coarse.shape[1]):
            left, right = uint32(2 * x), uint32(min(2 * x + 1, columns - 1))
            total = weight[top, left] + weight[bottom, left] + (weight[top, right] + weight[bottom, right])
            gain = float32(1) / max(total, float32(2))
            coarse_weight[y, x] = min(total * float32(0.5), float32(1))
            least = min(least, coarse_weight[y, x])
            for channel in range(coarse.shape[2]):
                on_left = weighted[top, left, channel] + weighted[bottom, left, channel]
                on_right = weighted[top, right, channel] + weighted[bottom, right, channel]
                coarse[y, x, channel] = (on_left + on_right) * gain
    return least


@kernel
def _make_up(weighted: np.ndarray, weight: np.ndarray, coarse: np.ndarray, start: int, stop: int) -> None:
    for y in range(start, stop):
        for x in range(weight.shape[1]):
            lacking = float32(1) - weight[y, x]
            if lacking > 0:
                for channel in range(weighted.shape[2]):
                    weighted[y, x, channel] += lacking * _doubled(coarse, y, x, channel)


def halve_features(features: np.ndarray) -> np.ndarray:
    return (halve(features.astype(np.uint16)) + np.float32(0.5)).astype(np.uint8)


def halve_mask(mask: np.ndarray) -> np.ndarray:
    """Return the mask at half size, true where all four finer pixels exist and are true."""
    mask = np.pad(mask, [(0, length % 2) for length in mask.shape])
    pairs = mask[::2] & mask[1::2]
    return pairs[:, ::2] & pairs[:, 1::2]


def resize(
    image: np.ndarray,
    shape: Sequence[int],
    method: Image.Resampling = Image.Resampling.LANCZOS,
    within: Sequence[float] | None = None,
) -> np.ndarray:
    """A float32 (rows, columns, channels) image at another size, or its part `within` (top, left, bottom, right)."""
    top, left, bottom, right = within or (0, 0, *image.shape[:2])
    result = np.empty((shape[0], shape[1], image.shape[2]), np.float32)

    def resize_plane(channel: int) -> None:
        plane = Image.fromarray(np.ascontiguousarray(image[..., channel], np.float32))
        result[..., channel] = np.asarray(plane.resize((shape[1], shape[0]), method, (left, top, right, bottom)))

    parallel_map(resize_plane, range(image.shape[2]))
    return result


def resize_wrapped(
    image: np.ndarray,
    shape: Sequence[int],
    wrap: tuple[bool, bool],
    method: Image.Resampling = Image.Resampling.LANCZOS,
) -> np.ndarray:
    """Return the image resized as by `resize`, and also across its joins if it tiles."""
    if not any(wrap):
        return resize(image, shape, method)
    margin = int(3 * max(image.shape[0] / shape[0], image.shape[1] / shape[1], 1)) + 1
    padded, (rows, columns) = padded_across_joins(image, margin, wrap)
    return resize(padded, shape, method, (rows.start, columns.start, rows.stop, columns.stop))


def reduced(image: np.ndarray, side: int) -> np.ndarray:
    """The float32 means of a (rows, columns, channels) image, at a size that is at most `side` each way."""
    scale = min(side / max(image.shape[:2]), 1)
    return resize(image, [max(round(length * scale), 1) for length in image.shape[:2]], Image.Resampling.BOX)


def blur(image: np.ndarray, deviation: float) -> np.ndarray:
    """Nearly a Gaussian blur of a float32 (rows, columns, channels) image, at a cost that does not grow with it."""
    if deviation < 3:
        return np.asarray(ndimage.gaussian_filter(image, (deviation, deviation, 0), truncate=3))
    return double(blur(halve(image), np.sqrt(deviation**2 - 1) / 2), image.shape)


def blur_wrapped(image: np.ndarray, deviation: float, wrap: tuple[bool, bool]) -> np.ndarray:
    """Return the image blurred as by `blur`, and also across its joins if it tiles."""
    if not any(wrap):
        return blur(image, deviation)
    padded, inner = padded_across_joins(image, int(3 * deviation + 1), wrap)
    return np.ascontiguousarray(blur(padded, deviation)[inner])
