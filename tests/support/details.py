"""Clean pictures of small things that look like dust. They are drawn otherwise than the ones for training."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from support.blemishes import line_cover, painted, sky
from support.scenes import noise

SHAPE = (400, 600)


def places(count):
    return np.random.default_rng(count).uniform(15, np.subtract(SHAPE, 15), (count, 2))


def bells(count, widths, heights):
    rng = np.random.default_rng(1)
    rows, columns = np.ogrid[: SHAPE[0], : SHAPE[1]]
    cover = np.zeros(SHAPE)
    for row, column in places(count):
        width = rng.uniform(*widths)
        cover += (
            rng.uniform(*heights)
            * np.exp(-(((rows - row) / width) ** 2))
            * np.exp(-(((columns - column) / width) ** 2))
        )
    return cover.clip(0, 1)


def stars():
    return painted(noise((12, 15, 30), SHAPE, 2), bells(150, (1, 2.2), (0.2, 1)), 255)


def stars_in_grey():
    return stars()[..., 1]


def freckles():
    return painted(noise((226, 182, 158), SHAPE, 2), bells(90, (2, 4), (0.4, 0.9)), (150, 95, 65))


def lamps():
    return painted(noise((16, 17, 28), SHAPE, 2), bells(30, (2, 4), (1, 2)), (255, 210, 130))


def birds():
    wings = np.array([(-3, -6), (0, 0), (-2, 6)])
    cover = np.max([line_cover(SHAPE, place + wings * (0.6 + place[0] % 0.6), 1.5) for place in places(14)], axis=0)
    return painted(sky(SHAPE), ndimage.gaussian_filter(cover, 0.5), 40)


def table_of_contents():
    page = Image.new("L", SHAPE[::-1])
    for line, title in enumerate(["Looms", "Dyes, inks", "Wool", "Index"]):
        pen, font, top = ImageDraw.Draw(page), ImageFont.load_default(22), 50 + 85 * line
        pen.text((30, top), title, 255, font)
        pen.text((520, top), "1470"[line], 255, font)
        for left in range(170, 490, 18):
            pen.text((left, top), ".", 255, font)
    return painted(noise((238, 235, 228), SHAPE, 1.5), ndimage.gaussian_filter(np.asarray(page) / 255, 0.5), 30)


def kite_string():
    return painted(sky(SHAPE), 0.6 * line_cover(SHAPE, np.array([(0, 90), (230, 310), (400, 500)]), 1), 245)


DETAILS = [stars, stars_in_grey, freckles, lamps, birds, table_of_contents, kite_string]
