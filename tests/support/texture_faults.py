"""Drawn textures that show a fault plainly, and a measure for each fault. The tests and the benchmarks share them."""

import numpy as np
from PIL import Image
from scipy import ndimage, signal
from scipy.spatial import KDTree


def scattered_discs(shape, radius=11, gap=4, ground=(255, 255, 255), count=10_000, seed=0):
    """In colour, each with a light middle. Those at the edges are cut."""
    rng = np.random.default_rng(seed)
    centres = np.zeros((0, 2))
    for point in rng.uniform(-radius, np.add(shape, radius), (3000, 2)):
        if len(centres) < count and np.hypot(*(centres - point).T).min(initial=np.inf) > 2 * radius + gap:
            centres = np.vstack([centres, point])
    distances, nearest = KDTree(centres).query(np.dstack(np.indices(shape)))
    colours = rng.uniform((120, 0, 0), (200, 60, 160), (len(centres), 3))[nearest] + (radius - distances[..., None]) * 3
    cover = np.clip(radius + 0.5 - distances, 0, 1)[..., None]
    return np.uint8(np.clip(ground + (colours - ground) * cover + 0.5, 0, 255))


def whole_discs(picture, radius, *, wraps):
    """The share of the marks on a light ground that are one round disc each, and how many marks there are.

    Any stain counts as a mark. Of a tile, all count; otherwise those at the edges do not.
    """
    darkness = np.median(picture[picture.min(axis=2) > 170]) - picture.min(axis=2)
    margin = int(6 * radius) * wraps
    darkness = np.pad(darkness, margin, "wrap")
    marks, _ = ndimage.label(darkness > 40, np.ones((3, 3)))
    is_whole = []
    for number, box in enumerate(ndimage.find_objects(marks), 1):
        points = np.argwhere(marks[box] == number) + np.array([box[0].start, box[1].start])
        centre = points.mean(axis=0)
        is_at_edge = (points == 0).any() or (points == np.subtract(marks.shape, 1)).any()
        if ((centre >= margin) & (centre < np.subtract(marks.shape, margin))).all() and (wraps or not is_at_edge):
            own_radius = np.sqrt(len(points) / np.pi)
            is_whole.append(abs(own_radius - radius) < 0.9 and np.hypot(*(points - centre).T).max() < own_radius + 0.7)
    return np.mean(is_whole), len(is_whole)


def brick_wall(shape, course=21.0, length=52.0, seed=0):
    """Running bond, with light mortar, bricks of many tints, and grain."""
    rng = np.random.default_rng(seed)
    y, x = np.indices(shape) + 0.5
    row = (y // course).astype(int)
    along = x + row % 2 * length / 2
    tints = rng.uniform(0.7, 1.1, (row.max() + 1, int(along.max() // length) + 1))[row, (along // length).astype(int)]
    away = np.minimum(course / 2 - np.abs(y % course - course / 2), length / 2 - np.abs(along % length - length / 2))
    mortar = np.clip(2.2 - away, 0, 1)[..., None]
    colours = tints[..., None] * (170, 70, 50) * (1 - mortar) + 205 * mortar
    return np.uint8(np.clip(colours + rng.normal(0, 4, (*shape, 1)), 0, 255))


def whole_bricks(picture, *, wraps):
    """The share of a `brick_wall`'s bricks that have the usual height and length, within a tenth. Also their number."""
    margin = 70 * wraps
    bricks, _ = ndimage.label(np.pad(picture[..., 2] < 130, margin, "wrap"))
    boxes = np.array([(y.start, x.start, y.stop, x.stop) for y, x in ndimage.find_objects(bricks)])
    middles = (boxes[:, :2] + boxes[:, 2:]) / 2
    is_inside = ((middles >= margin) & (middles < np.subtract(bricks.shape, margin))).all(axis=1)
    is_inside &= (boxes[:, :2] > 0).all(axis=1) & (boxes[:, 2:] < bricks.shape).all(axis=1)
    sizes = (boxes[:, 2:] - boxes[:, :2])[is_inside]
    usual = np.median(sizes, axis=0)
    return (np.abs(sizes - usual) <= 0.1 * usual + 0.5).all(axis=1).mean(), len(sizes)


def at_a_slant(picture, side, slant=(0.16, -0.06)):
    """The middle of a picture as a camera to one side sees it, with the light falling off."""
    y, x = np.indices((side, side)) * (2 / side) - 1
    nearness = 1 + slant[0] * y + slant[1] * x
    places = [along / nearness * side / 2 + length / 2 for along, length in zip((y, x), picture.shape, strict=False)]
    planes = [ndimage.map_coordinates(plane * 1.0, places, order=1) for plane in np.moveaxis(picture, 2, 0)]
    return np.uint8(np.dstack(planes) * (0.85 + 0.15 * x[..., None]))


def pixel_art(picture, shape, colours=6):
    small = Image.fromarray(picture).resize(shape[::-1], Image.Resampling.BOX)
    return np.asarray(small.quantize(colours, dither=Image.Dither.NONE).convert("RGB"))


def new_colours(result, picture):
    theirs, ours = (
        {each.tobytes() for each in np.atleast_3d(one).reshape(one.shape[0] * one.shape[1], -1)}
        for one in (picture, result)
    )
    return len(ours - theirs)


def likeness_to_neighbours(picture, side=20, nearest=8, farthest=48):
    """For squares all over, the best correlation of their grain with any square nearby. A plain repeat has 1."""
    grey = np.atleast_3d(picture).mean(axis=2)
    grain = grey - ndimage.gaussian_filter(grey, 3)
    norms = np.sqrt(ndimage.uniform_filter(grain**2, side, origin=-(side // 2)).clip(0) + 0.05) * side
    is_far_enough = np.hypot(*np.mgrid[-farthest : farthest + 1, -farthest : farthest + 1]) >= nearest
    best = []
    for y in range(farthest, len(grey) - side - farthest, side):
        for x in range(farthest, grey.shape[1] - side - farthest, side):
            around = grain[y - farthest : y + farthest + side, x - farthest : x + farthest + side]
            products = signal.correlate(around, grain[y : y + side, x : x + side], "valid", "fft")
            others = norms[y - farthest : y + farthest + 1, x - farthest : x + farthest + 1]
            best.append((products / others / norms[y, x])[is_far_enough].max())
    return np.array(best)
