"""Drawing on a square scene. Colours are float32 levels of 255, and a cover is how much of each pixel is painted."""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

SIDE = 192
FINE = 4  # shapes are drawn this much larger, and reduced
ROWS, COLUMNS = np.indices((SIDE, SIDE), np.float32)


def spread(rng, low, high, size=None):
    """Random sizes, of which each doubling is as likely as any other."""
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def how_many(rng, low, high):
    return int(spread(rng, low, high + 1))


def place(rng):
    return rng.uniform(0, SIDE, 2)


def heading(angle):
    """The (x, y) step at each angle."""
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def blurred(image, deviation):
    if deviation < 0.3:
        return image
    return ndimage.gaussian_filter(image, float(deviation), truncate=3, axes=(0, 1))


def clouds(rng, cells):
    """Smooth noise with a deviation of about 1."""
    coarse = Image.fromarray(rng.standard_normal((cells, cells), np.float32))
    return np.asarray(coarse.resize((SIDE, SIDE), Image.Resampling.BICUBIC))


def plain(rng, colour, unevenness=5):
    shade = clouds(rng, rng.integers(2, 6)) * np.float32(rng.uniform(0, unevenness))
    return np.float32(colour) + shade[..., None]


def painted(image, cover, colour):
    return image + (np.asarray(colour, np.float32) - image) * cover[..., None]


class Pen:
    """Shapes at (x, y) points, each with a strength from 0 to 1."""

    def __init__(self):
        self.canvas = Image.new("L", (SIDE * FINE, SIDE * FINE))
        self.draw = ImageDraw.Draw(self.canvas)

    def line(self, points, width, strength=1):
        self.draw.line(_fine(points), int(255 * strength), max(round(width * FINE), 1), "curve")

    def polygon(self, points, strength=1):
        self.draw.polygon(_fine(points), int(255 * strength))

    def oval(self, centre, radii, strength=1):
        self.draw.ellipse(_fine([np.subtract(centre, radii), np.add(centre, radii)]), int(255 * strength))

    def cover(self, blur=0):
        return blurred(np.asarray(self.canvas.reduce(FINE), np.float32) / 255, blur)


def _fine(points):
    return (np.ravel(points) * FINE).tolist()
