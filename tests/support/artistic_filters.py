"""Filters for Texture by Numbers to learn. Each takes and gives uint8 RGB, and some draw with random numbers."""

import numpy as np
from PIL import Image, ImageDraw, ImageFilter
from scipy import ndimage


def _bytes(values):
    return np.broadcast_to(np.atleast_3d(np.clip(values + 0.5, 0, 255)), (*values.shape[:2], 3)).astype(np.uint8)


def _strokes(photo, rng, angles, length, width, jitter):
    canvas = Image.fromarray(photo)
    draw = ImageDraw.Draw(canvas)
    for y, x in rng.integers(photo.shape[:2], size=(photo.size // (length * width), 2)):
        angle = angles[y, x] + rng.normal(0, 0.12)
        down, across = np.array([np.sin(angle), np.cos(angle)]) * length * rng.uniform(0.3, 0.7)
        colour = np.clip(photo[y, x] * rng.normal(1, jitter), 0, 255).astype(int)
        draw.line([x - across, y - down, x + across, y + down], tuple(colour.tolist()), width)
    return np.asarray(canvas)


def slanted_strokes(photo, rng):
    return _strokes(photo, rng, np.full(photo.shape[:2], 0.6), length=14, width=3, jitter=0.06)


def strokes_along_edges(photo, rng):
    down, across = np.gradient(ndimage.gaussian_filter(photo.mean(axis=2), 4))
    return _strokes(photo, rng, np.arctan2(across, -down), length=12, width=4, jitter=0.04)


def dabs(photo, rng):
    return _strokes(photo, rng, rng.uniform(0, np.pi, photo.shape[:2]), length=7, width=6, jitter=0.08)


def watercolour(photo, rng):
    washes = np.asarray(Image.fromarray(photo).filter(ImageFilter.MedianFilter(9))) * 1.0
    edges = ndimage.gaussian_gradient_magnitude(washes.mean(axis=2), 1)
    paper = ndimage.gaussian_filter(rng.normal(0, 0.2, edges.shape), 1)
    return _bytes((40 + 0.85 * washes) * (1 - np.minimum(edges / 30, 0.5) + paper)[..., None])


def embossed(photo, rng):
    grey = ndimage.gaussian_filter(photo.mean(axis=2), 0.8)
    return _bytes(128 + 1.5 * (grey - ndimage.shift(grey, (2, 2), order=0, mode="nearest")))


def embossed_on_canvas(photo, rng):
    y, x = np.indices(photo.shape[:2])
    heights = ndimage.gaussian_filter(photo.mean(axis=2), 1) + 9 * np.sin(y * 1.1) * np.sin(x * 1.1)
    heights += ndimage.gaussian_filter(rng.normal(0, 12, heights.shape), 0.8)
    return _bytes(photo * (1 + np.tanh(sum(np.gradient(heights)) / 25) * 0.7)[..., None])


def hatched(photo, rng):
    y, x = np.indices(photo.shape[:2]) + ndimage.gaussian_filter(rng.normal(0, 12, (2, *photo.shape[:2])), (0, 6, 6))
    grey = ndimage.gaussian_filter(photo.mean(axis=2), 1.5)
    ink = np.zeros(grey.shape)
    for lightest, phase in ((185, x + y), (130, x - y), (80, 1.4 * y), (45, 1.4 * x)):
        ink = np.maximum(ink, np.clip(1.6 - np.abs(phase % 8 - 4), 0, 1) * (grey < lightest))
    return _bytes(np.array([245, 240, 225]) - ink[..., None] * np.array([215, 210, 180]))


def pencil(photo, rng):
    grey = photo.mean(axis=2) + 8
    lines = np.minimum(grey / ndimage.gaussian_filter(grey, 4), 1) ** 2
    shade = ndimage.convolve(rng.random(grey.shape) > 0.45 + grey / 400, np.eye(9)[::-1] / 9, output=float)
    return _bytes(255 * lines * (1 - shade))


FILTERS = (slanted_strokes, strokes_along_edges, dabs, watercolour, embossed, embossed_on_canvas, hatched, pencil)
