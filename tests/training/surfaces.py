"""Surfaces whose heights are known: the scanned materials of `materials.toml`, and walls and floors laid from them."""

import tomllib
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import fft, ndimage
from scipy.spatial import KDTree
from training.pens import spread
from training.pictures import fetched

from texcore.imaging.materials.normals import Normals

SIDES = (256, 384, 512, 768)  # at which a scan is kept
LAID_SIDE = 384
LIST = Path(__file__).with_name("materials.toml")


class Surface(NamedTuple):
    colours: np.ndarray  # (side, side, 3) uint8
    heights: np.ndarray  # (side, side) float32, in pixels


def listed_materials(folder, *, held_out):
    """Each material's name, and the paths of its colour and its normal map. One in six is kept for measuring."""
    for source in tomllib.loads(LIST.read_text("utf-8"))["source"]:
        for name, material in source["materials"].items():
            if material["held_out"] == held_out:
                yield name, *(fetched(source, *material[part], folder)[1] for part in ("colour", "normal"))


def true_slopes(path, side):
    """The (side, side, 2) slopes down and across of a normal map's file, in either convention."""
    pixels = np.asarray(Image.open(path).convert("RGB").resize((side, side), Image.Resampling.BOX))
    vectors = pixels / np.float32(255)
    return Normals().in_convention_of(vectors).slopes(vectors)


def scanned(colour, normal):
    """The material at each of `SIDES`. Its heights are integrated from its normals, which have a true scale."""
    photo = Image.open(colour).convert("RGB")
    return [
        Surface(
            np.asarray(photo.resize((side, side), Image.Resampling.LANCZOS)), _integrated(true_slopes(normal, side))
        )
        for side in SIDES
    ]


def _integrated(slopes):
    """The tiling heights whose slopes are nearest to these (Frankot and Chellappa 1988)."""
    down, across = 2j * np.pi * fft.fftfreq(len(slopes))[:, None], 2j * np.pi * fft.rfftfreq(len(slopes))
    spectrum = down * fft.rfft2(slopes[..., 0]) + across * fft.rfft2(slopes[..., 1])
    return fft.irfft2(spectrum / (down**2 + across**2 - 1e-5), slopes.shape[:2]).astype(np.float32)


def laid(rng, scans):
    """Bricks, tiles, planks or stones, with joints of any colour. Few scans have joints as light as some walls do."""
    numbers, size = _stones(rng) if rng.random() < 0.2 else _courses(rng)
    is_edge = ndimage.maximum_filter(numbers, 2) != ndimage.minimum_filter(numbers, 2)
    distances = ndimage.gaussian_filter(ndimage.distance_transform_edt(~is_edge), spread(rng, 0.4, 0.6 + size / 30))
    half_joint = spread(rng, 0.5, 0.6 + size / 8)
    distances += _noise(rng, spread(rng, 1, 5)) * half_joint * rng.uniform(0, 0.35) - half_joint
    is_stone = (distances + 0.5).clip(0, 1)[..., None]
    stone, joint = (_plain(rng, scans) for _ in range(2))
    count = numbers.max() + 1
    tints = np.exp(rng.normal(0, rng.uniform(0, 0.25), (count, 1)) + rng.normal(0, rng.uniform(0, 0.06), (count, 3)))
    colours = stone.colours * tints[numbers] * is_stone + joint.colours * (1 - is_stone)
    bevel = spread(rng, 0.7, 1 + size / 14)
    depth = spread(rng, 0.6, 1.6) * (0.6 + 0.5 * half_joint + 0.4 * bevel)
    heights = depth * np.tanh((distances + rng.uniform(0, 0.8) * half_joint).clip(0) / bevel)
    heights += np.where(distances > 0, stone.heights, joint.heights)
    return Surface(colours.clip(0, 255).astype(np.uint8), ndimage.gaussian_filter(heights, 0.6).astype(np.float32))


def _noise(rng, size):
    noise = ndimage.gaussian_filter(rng.normal(size=(LAID_SIDE, LAID_SIDE)), size)
    return noise / noise.std()


def _courses(rng):
    height = spread(rng, 12, 100)
    length = height * rng.choice([1, 2, 2.2, 3, rng.uniform(1, 9)])
    y, x = np.indices((LAID_SIDE, LAID_SIDE)) + rng.uniform(0, 100, (2, 1, 1))
    rows = ((y + x * rng.normal(0, 0.02) + _noise(rng, 25) * rng.uniform(0, 0.02) * height) // height + 9).astype(int)
    count = rows.max() + 1
    starts = [np.zeros(count), np.arange(count) / 2 % 1, rng.random(count)][rng.integers(3)]
    lengths = length * np.exp(rng.normal(0, rng.choice([0, 0, 0.3]), count))
    return rows * 200 + (x / lengths[rows] + starts[rows]).astype(int), height


def _stones(rng):
    size = spread(rng, 18, 90)
    middles = np.mgrid[-1 : LAID_SIDE / size + 1, -1 : LAID_SIDE / size + 1].reshape(2, -1).T
    middles = (middles + rng.uniform(-0.4, 0.4, middles.shape)) * size
    places = np.dstack([axis + _noise(rng, size / 4) * size / 25 for axis in np.indices((LAID_SIDE, LAID_SIDE))])
    return KDTree(middles).query(places)[1], size


def _plain(rng, scans):
    """The grain of some scan, in a new colour."""
    colours, heights = (each[:LAID_SIDE, :LAID_SIDE].astype(np.float32) for each in scans[rng.integers(len(scans))][-1])
    strength = rng.uniform(0.05, 0.7)
    grain = (colours - ndimage.gaussian_filter(colours, (6, 6, 0))) / (colours.mean() + 10)
    colour = rng.uniform(25, 225) * np.exp(
        rng.normal(0, rng.uniform(0, 0.4), 3) + rng.uniform(0, 0.35) * np.array([1, 0, -1])
    )
    return Surface(
        colour.clip(8, 240) * (1 + strength * grain), strength * (heights - ndimage.gaussian_filter(heights, 4))
    )


def photographed(surface, side, rng):
    """A crop of the surface, turned at random, as a camera might see it in some light."""
    top, left = rng.integers(len(surface.heights) - side + 1, size=2)
    turn, step = rng.integers(4), rng.choice([-1, 1])
    colours, heights = (np.rot90(each[top : top + side, left : left + side][:, ::step], turn) for each in surface)
    colours = colours / np.float32(255)
    if rng.random() < 0.6:  # a scan's colours have had most of their light taken out
        down, across = np.gradient(heights)
        sun = rng.normal(0, 0.45, 2).astype(np.float32) - np.float32([0.3, 0])
        shading = (1 - down * sun[0] - across * sun[1]) / np.sqrt(1 + down**2 + across**2)
        hollows = (ndimage.uniform_filter(heights, 13) - heights).clip(0)
        colours = colours * ((0.45 + 0.55 * shading.clip(0)) / (1 + rng.uniform(0, 0.3) * hollows))[..., None]
    grey = colours.mean(axis=2, keepdims=True)
    colours = grey + (colours - grey) * (spread(rng, 0.5, 1.5) if rng.random() < 0.9 else 0)
    if rng.random() < 0.2:
        colours = colours[..., rng.permutation(3)]
    gains = np.exp(rng.normal(0, 0.25) + rng.normal(0, 0.06, 3)).astype(np.float32)
    colours = (colours * gains).clip(0, 1) ** np.float32(spread(rng, 0.75, 1.35))
    colours += rng.standard_normal(grey.shape, np.float32) * rng.uniform(0, 0.012)
    return Surface((colours * 255).clip(0, 255).astype(np.uint8), heights.copy())
