"""Wires and dust drawn on pictures, with where they are."""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage
from support.scenes import noise

FINE = 4  # lines are drawn this much larger, and reduced


def line_cover(shape, points, width):
    """How much of each pixel a line through (row, column) points covers."""
    canvas = Image.new("L", (shape[1] * FINE, shape[0] * FINE))
    ImageDraw.Draw(canvas).line(((points[:, ::-1] + 0.5) * FINE).ravel().tolist(), 255, round(width * FINE), "curve")
    return np.asarray(canvas.reduce(FINE)) / 255


def hanging(first, last, sag):
    shares = np.linspace(0, 1, 60)[:, None]
    return np.add(first, np.subtract(last, first) * shares) + 4 * sag * shares * (1 - shares) * (1, 0)


def painted(picture, cover, colour):
    return np.rint(picture + (np.asarray(colour, float) - picture) * cover[..., None]).astype(np.uint8)


def with_wire(picture, course, width, colour=(30, 30, 35)):
    """The picture, and the pixels that the wire changes visibly."""
    cover = ndimage.gaussian_filter(line_cover(picture.shape, course, width), 0.5)
    return painted(picture, cover, colour), cover > 0.15


def sloppy_stroke(shape, course, radius, wobble, rng):
    phases = np.linspace(0, rng.uniform(6, 14), len(course)) + rng.uniform(0, 6)
    return line_cover(shape, course + wobble * np.sin(phases)[:, None] * (1, 0), 2 * radius) > 0.5


def dabs_at(shape, points, radius):
    rows, columns = np.ogrid[: shape[0], : shape[1]]
    return np.any([np.hypot(rows - row, columns - column) <= radius for row, column in points], axis=0)


def with_dust(picture, places, kind, rng):
    """The picture with a "speck", "hair" or soft "spot" at each place, and their labels from 1."""
    dusty, labels = picture.copy(), np.zeros(picture.shape[:2], int)
    rows, columns = np.mgrid[-24:25, -24:25]
    for number, (row, column) in enumerate(places, 1):
        box = np.s_[row - 24 : row + 25, column - 24 : column + 25]
        light = picture[box].mean()
        colour = 255 if light < 80 or (light < 170 and rng.random() < 0.5) else 0
        strength = rng.uniform(0.35, 0.9)
        if kind == "speck":
            cover = np.clip(rng.uniform(1, 4) + 0.5 - np.hypot(rows * rng.uniform(1, 1.5), columns), 0, 1)
        elif kind == "hair":
            turns = rng.uniform(0, 6) + np.linspace(0, rng.uniform(-2.5, 2.5), 30)
            points = np.cumsum(np.c_[np.sin(turns), np.cos(turns)], axis=0)
            cover = line_cover(rows.shape, points - points.mean(axis=0) + 24, rng.uniform(1, 2))
        else:
            cover = np.exp(-((np.hypot(rows, columns) / rng.uniform(5, 11)) ** 3))
            colour, strength = 0, rng.uniform(7, 16) / max(light, 40)
        dusty[box] = painted(picture[box], cover * strength, colour)
        labels[box][cover > 0.3] = number
    return dusty, labels


def share_found(found, labels):
    """Of the labelled pieces, the share that is covered to 90 % or more."""
    return np.mean(ndimage.mean(found, labels, np.arange(1, labels.max() + 1)) >= 0.9)


def grainy(picture, rng, deviation=5):
    """As on film: clumps of a pixel or two."""
    grain = ndimage.gaussian_filter(rng.standard_normal(picture.shape[:2], np.float32), 0.7)
    return np.clip(picture + (deviation / grain.std() * grain)[..., None] + 0.5, 0, 255).astype(np.uint8)


def sky(shape=(240, 320)):
    return noise((140, 170, 215), shape, spread=1.5)


def dusty_sky(kind="speck"):
    """With twelve pieces, and their labels."""
    places = np.mgrid[40:240:80, 40:320:80].reshape(2, -1).T
    return with_dust(sky(), places, kind, np.random.default_rng(0))


def wired_sky():
    """The picture, the wire's pixels, and a sloppy stroke along it."""
    course = hanging((60, 5), (110, 315), 30)
    picture, wire = with_wire(sky(), course, 3)
    return picture, wire, sloppy_stroke(wire.shape, course, 7, 4, np.random.default_rng(0))
