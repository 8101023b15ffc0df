"""Pictures of a few flat colours: recognising them, reading rough ones, and making one from a photo.

Images are float32 (rows, columns, channels). Distances between colours are the largest of the channels'.
"""

import numpy as np
from PIL import Image
from scipy import ndimage

from ...imaging.matching.pca import fit_pca
from ...imaging.pyramids import blur, resize

MOST_REGIONS = 16
_SAME = 0.025  # what compression and dithering do to a flat colour
_APART = 0.08  # what a painter would not take for the same
_WORKING_PIXELS = 40_000
_BRIGHTNESS_DISCOUNT = 0.6


def distances(colours: np.ndarray, palette: np.ndarray) -> np.ndarray:
    """Return the distance from (..., channels) colours to each entry, as (entries, ...)."""
    planes = np.moveaxis(colours, -1, 0)
    gaps = ([np.abs(plane - value) for plane, value in zip(planes, entry, strict=True)] for entry in palette)
    return np.array([np.maximum.reduce(by_channel) for by_channel in gaps])


def flat_colours(image: np.ndarray, *, least_share: float) -> tuple[np.ndarray, float]:
    """The colours that fill areas, the commonest first, and the share of the image that they account for."""
    step = max(int(np.sqrt(image[..., 0].size / _WORKING_PIXELS)), 1)
    padded = np.pad(image, ((2, 2), (2, 2), (0, 0)), "edge")
    some = image[::step, ::step]
    steps = [np.abs(padded[y::step, x::step][: len(some), : some.shape[1]] - some) for y in (0, 4) for x in (0, 4)]
    left = some[np.maximum.reduce(steps).max(axis=2) <= _SAME]
    palette: list[np.ndarray] = []
    covered = 0
    while len(left) > least_share * some[..., 0].size and len(palette) < MOST_REGIONS:
        tries = left[:: max(len(left) // 24, 1)]
        near = distances(left, tries)
        best = np.argmax((near <= _SAME).sum(axis=1))
        if np.count_nonzero(near[best] <= _SAME) <= least_share * some[..., 0].size:
            break
        palette.append(np.median(left[near[best] <= _SAME], axis=0))
        covered += int(np.count_nonzero(distances(some, palette[-1][None]) <= _SAME))
        left = left[near[best] > _APART]
    return np.array(palette, np.float32).reshape(-1, image.shape[2]), covered / some[..., 0].size


def read_regions(image: np.ndarray, palette: np.ndarray) -> np.ndarray:
    """Each pixel's entry in the palette.

    A soft edge between two colours may pass by a third, so a pixel that is not plainly one colour, among neighbours
    that are too, chooses between the colours that are plainly there nearby.
    """
    labels = np.zeros(image.shape[:2], np.uint8)
    nearest = np.full(image.shape[:2], np.inf, np.float32)
    for number, entry in enumerate(palette):
        distance = distances(image, entry[None])[0]
        labels[distance < nearest] = number
        np.minimum(nearest, distance, out=nearest)
    is_plain = (nearest <= _SAME) & (ndimage.minimum_filter(labels, 2) == ndimage.maximum_filter(labels, 2))
    is_plain = ndimage.maximum_filter(ndimage.minimum_filter(is_plain, 3), 3)
    if is_plain.all() or not is_plain.any():
        return labels
    near = ndimage.distance_transform_cdt(~is_plain, return_distances=False, return_indices=True)
    return np.where(nearest <= _SAME / 4, labels, labels[*near])


def find_regions(images: list[np.ndarray], usable: list[np.ndarray], count: int) -> list[np.ndarray]:
    """The images with each region in its mean colour, by k-means on smoothed colours. The same on every call."""
    from scipy.cluster.vq import vq  # slow to import, and seldom needed

    reduced = [_reduced(image) for image in images]
    masks = [
        resize(mask[..., None], small.shape, Image.Resampling.BOX)[..., 0] > 0
        for small, mask in zip(reduced, usable, strict=True)
    ]
    colours = np.concatenate([small[mask] for small, mask in zip(reduced, masks, strict=True)])
    # Hue tells materials apart better than brightness, which also changes with light and shade.
    emphasis = np.eye(colours.shape[1]) - _BRIGHTNESS_DISCOUNT / colours.shape[1]
    centres = _bisecting_k_means(colours @ emphasis, count)
    palette = _spread_out((centres @ np.linalg.inv(emphasis)).astype(np.float32))
    results = []
    for image, small in zip(images, reduced, strict=True):
        labels = vq(small.reshape(-1, small.shape[2]) @ emphasis, centres)[0].reshape(small.shape[:2])
        votes = blur((labels[..., None] == np.arange(len(centres))).astype(np.float32), 2.5)
        results.append(palette[resize(votes, image.shape, Image.Resampling.BILINEAR).argmax(axis=2)])
    return results


def _reduced(image: np.ndarray) -> np.ndarray:
    scale = min(np.sqrt(_WORKING_PIXELS / image[..., 0].size), 1)
    shape = [max(round(length * scale), 1) for length in image.shape[:2]]
    return blur(resize(image, shape, Image.Resampling.BOX), 2)


def _bisecting_k_means(points: np.ndarray, count: int) -> np.ndarray:
    """Up to `count` centres, from splitting the widest cluster along its longest axis again and again."""
    from scipy.cluster.vq import kmeans2, vq

    centres = points.mean(axis=0, keepdims=True)
    while len(centres) < count:
        labels, errors = vq(points, centres)
        widest = np.argmax(np.bincount(labels, errors**2, len(centres)))
        axes, variances = fit_pca(points[labels == widest])
        if variances[0] < 1e-5:
            break
        step = axes[:, 0] * np.sqrt(variances[0]) * 0.8  # to the mean of half of a normal distribution
        centres = np.vstack([np.delete(centres, widest, 0), centres[widest] - step, centres[widest] + step])
        centres = kmeans2(points, centres, iter=8, minit="matrix")[0]
    return centres


def _spread_out(palette: np.ndarray) -> np.ndarray:
    """Push colours apart until they can be told from each other."""
    for _ in range(50):
        gaps = distances(palette, palette) + np.eye(len(palette))
        first, second = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps[first, second] >= 1.5 * _APART:
            break
        step = (palette[first] - palette[second] + np.float32(1e-4)) / (gaps[first, second] + 1e-4) * _APART / 4
        palette[[first, second]] = np.clip(
            palette[[first, second]] + [step, -step], min(palette.min(), 0), max(palette.max(), 1)
        )
    return palette
