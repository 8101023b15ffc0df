"""Drawn scenes with lines and perspective, in which what a hole hides is known. Each is grey, with a little grain."""

import numpy as np
from scipy import ndimage

SHAPE = (300, 400)
_SAMPLES = 3  # each way in a pixel


def drawn(shade, grain=2.0):
    """`shade` gives the grey at arrays of y and x."""
    y, x = (np.indices(np.multiply(SHAPE, _SAMPLES)) + 0.5) / _SAMPLES - 0.5
    smooth = shade(y, x).reshape(SHAPE[0], _SAMPLES, SHAPE[1], _SAMPLES).mean(axis=(1, 3))
    return np.uint8(np.clip(smooth + np.random.default_rng(0).normal(0.5, grain, SHAPE), 0, 255))


def oval(rows=55, columns=55, middle=(150, 200)):
    y, x = np.indices(SHAPE)
    return np.hypot((y - middle[0]) / rows, (x - middle[1]) / columns) < 1


def in_perspective(y, x):
    """Where a pixel lies on a wall that recedes to the left."""
    depth = 1 + 0.0012 * x + 0.0003 * y
    return (y - 150 + 0.08 * x) / depth, x / depth


def fan():
    """Slats of uneven widths, which meet far to the left."""
    ends = np.cumsum(np.random.default_rng(1).uniform(0.02, 0.05, 60)) - 1
    return drawn(lambda y, x: np.where(np.searchsorted(ends, (y - 110) / (x + 150)) % 2, 190.0, 70.0))


def wires():
    """Each is a pixel and a half wide, at an angle of its own."""

    def shade(y, x):
        lines = (0.13, 120), (-0.31, 160), (0.62, 178)
        away = np.min([np.abs(y - at - slope * (x - 200)) / np.hypot(1, slope) for slope, at in lines], axis=0)
        return np.where(away < 0.75, 40, 170 + y / 10)

    return drawn(shade)


def kerb():
    """A gentle curve."""
    away = lambda y, x: y - 140 - 0.2 * (x - 200) - (x - 200) ** 2 / 1500  # noqa: E731
    return drawn(lambda y, x: np.select([away(y, x) < 0, away(y, x) < 9], [150.0, 220.0], 60.0))


def windows():
    def shade(y, x):
        down, across = in_perspective(y, x)
        return np.where((down % 42 < 24) & (across % 32 < 17), 50.0, 180.0)

    return drawn(shade)


def dots():
    """A lattice with no straight edge."""

    def shade(y, x):
        down, across = in_perspective(y, x)
        return np.where(np.hypot(down % 22 - 11, across % 22 - 11) < 6, 60.0, 190.0)

    return drawn(shade)


def railing():
    return drawn(lambda y, x: np.where((in_perspective(y, x)[1] % 13 < 5) & (np.abs(y - 150) < 40), 210.0, 80.0))


def sketched_across_a_join():
    """An RGB fan, a hole across its left and right edges, and an RGBA layout with a light stroke in that."""
    stroke = np.zeros((*SHAPE, 4), np.uint8)
    stroke[120:180, 215:235] = 190, 190, 190, 255
    return (np.roll(each, 200, axis=1) for each in (np.dstack([fan()] * 3), oval(), stroke))


def soft_ring():
    """A white ring on an RGB sky, the mask of where it covers half of a pixel, and how much it covers."""
    cover = ndimage.gaussian_filter(np.float64(oval(50, 50) & ~oval(38, 38)), 0.9)
    sky = np.random.default_rng(0).normal((90, 140, 210), 1, (*SHAPE, 3))
    return np.uint8(sky + (255 - sky) * cover[..., None]), cover > 0.5, cover


def misplaced(result, truth, hole):
    """The share of the hole's dark and light that is in the wrong place: about 1 for a fill that is out of step."""
    errors = np.abs(result.astype(float) - truth)[hole]
    return np.mean(errors > 40) / np.mean(np.abs(truth - np.median(truth[hole]))[hole] > 40)
