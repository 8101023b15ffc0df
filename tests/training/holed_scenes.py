"""Photos with holes in them, for the fill's judge. Few free photos show a facade, so some are built from parts."""

import io

import numpy as np
from PIL import Image, ImageDraw, ImageFilter
from scipy import ndimage
from training.pens import heading, spread

SIDE = 512
_FINE = 2  # built scenes are drawn this much larger, and reduced
_ROWS, _COLUMNS = np.indices((SIDE * _FINE, SIDE * _FINE), np.float32) / (SIDE * _FINE) - 0.5


def scene(rng, photos):
    """A uint8 picture of at least SIDE pixels each way."""
    choice = rng.random()
    return _built(rng, photos) if choice < 0.3 else _drawn(rng) if choice < 0.34 else _crop(rng, photos)


def hole(rng, shape):
    """An object, a stroke, a figure, new canvas or specks."""
    mask = Image.new("L", shape[::-1])
    draw, size = ImageDraw.Draw(mask), np.array(shape[::-1])
    centre = size * rng.uniform(0.2, 0.8, 2)
    kind = rng.choice(
        ["object", "cut off", "figure", "stroke", "canvas", "specks"], p=[0.3, 0.2, 0.12, 0.2, 0.15, 0.03]
    )
    if kind == "canvas":
        width = spread(rng, 20, 125)
        draw.rectangle([0, 0, size[0], width] if rng.random() < 0.5 else [0, 0, width, size[1]], 255)
        return np.asarray(mask)[:: rng.choice([-1, 1]), :: rng.choice([-1, 1])] > 0
    if kind == "specks":
        for middle, radius in zip(size * rng.random((40, 2)), spread(rng, 1.5, 9, 40), strict=True):
            draw.ellipse([*(middle - radius), *(middle + radius)], 255)
    elif kind == "stroke":
        points = np.cumsum(heading(rng.uniform(0, np.pi) + np.cumsum(rng.normal(0, 0.12, 10))), axis=0) * 32
        draw.line((points - points.mean(axis=0) + centre).ravel().tolist(), 255, int(spread(rng, 6, 44)), "curve")
    else:
        if kind == "cut off":
            axis = rng.integers(2)
            centre[axis] = rng.choice([20, size[axis] - 20])
        radii = spread(rng, 30, 115) * rng.uniform(0.7, 1.2, 2) * ((0.5, 1.5) if kind == "figure" else 1)
        angles = np.linspace(0, 2 * np.pi, 90)
        wobble = sum(rng.uniform(0, 0.35 / k) * np.cos(k * angles + rng.uniform(0, 7)) for k in (2, 3, 4, 7))
        draw.polygon((centre + (1 + wobble)[:, None] * heading(angles) * radii).ravel().tolist(), 255)
    return np.asarray(mask) > 0


def with_panel(rng, picture, hole):
    """The picture with a sign or a speech bubble on it, which is only a little larger than the hole."""
    distances = ndimage.distance_transform_edt(~hole)[..., None] - spread(rng, 3, 16)
    shade = _clouds(rng, hole.shape, 400) * rng.choice([0, 0, 3, 10])
    grain = rng.standard_normal(hole.shape) * rng.choice([0, spread(rng, 0.3, 4)])
    panel = (shade + grain)[..., None] + _colour(rng)
    outlined = np.where(distances < rng.uniform(0, 5), _colour(rng), picture)
    return np.where(distances < 0, panel + 0.5, outlined).clip(0, 255).astype(np.uint8)


def network_guess(rng, truth, other, hole, poorness):
    """What an inpainting network might make of the hole: from nearly the truth, at 0, to some `other` fill."""
    depths = ndimage.distance_transform_cdt(hole).astype(np.float32)
    shifts = [_clouds(rng, hole.shape, 60) * depths * poorness * 0.35 for _ in range(2)]
    rows, columns = ((np.indices(hole.shape) + shifts).round().astype(int).T.clip(0, np.subtract(hole.shape, 1))).T
    lost = (_clouds(rng, hole.shape, 70) * 0.6 + poorness * 2 + depths / 50 - 1).clip(0, 1)[..., None]
    guess = truth[rows, columns] * (1 - lost) + other * lost
    guess += (_clouds(rng, hole.shape, 40) * np.minimum(depths, 20) * poorness * 0.5)[..., None]
    blur = ImageFilter.GaussianBlur(float(spread(rng, 0.4, 2)))
    return np.asarray(Image.fromarray(guess.clip(0, 255).astype(np.uint8)).filter(blur))


def _clouds(rng, shape, size):
    coarse = rng.standard_normal([side // size + 2 for side in shape], np.float32)
    return np.asarray(Image.fromarray(coarse).resize(shape[::-1], Image.Resampling.BICUBIC))


def _part(rng, photos, size, most=1.0):
    photo = photos[rng.integers(len(photos))]
    side = min(photo.size) * most * rng.uniform(0.6, 1)
    left, top = rng.uniform(0, np.subtract(photo.size, side))
    return photo.resize(size, Image.Resampling.BICUBIC, (left, top, left + side, top + side))


def _crop(rng, photos):
    photo = photos[rng.integers(len(photos))]
    scale = spread(rng, SIDE / min(photo.size), max(1.35 if photo.width < 700 else 0.9, SIDE / min(photo.size) + 0.01))
    size = np.minimum(np.array(photo.size) * scale, 640).astype(int)
    left, top = rng.uniform(0, np.maximum(photo.size - size / scale, 0))
    box = left, top, *np.minimum((left, top) + size / scale, photo.size)
    part = photo.resize(size.tolist(), Image.Resampling.LANCZOS, box)
    if rng.random() < 0.1:  # out of focus
        part = part.filter(ImageFilter.GaussianBlur(float(spread(rng, 1, 4))))
    return _photographed(rng, np.asarray(part, np.float32)[:, :: rng.choice([-1, 1])])


def _photographed(rng, picture):
    picture = 255 * (picture.clip(0, 255) / 255) ** np.float32(spread(rng, 0.75, 1.3))
    if rng.random() < 0.2:  # dark corners
        y, x = (np.linspace(-0.5, 0.5, side, dtype=np.float32) for side in picture.shape[:2])
        picture *= (1 - np.float32(rng.uniform(0.2, 1.3)) * (y[:, None] ** 2 + x**2))[..., None]
    picture += rng.standard_normal((*picture.shape[:2], 1), np.float32) * np.float32(spread(rng, 0.2, 2.5))
    image = Image.fromarray((picture + 0.5).clip(0, 255).astype(np.uint8))
    file = io.BytesIO()
    (image.convert("L") if rng.random() < 0.08 else image).save(file, "JPEG", quality=int(rng.integers(80, 99)))
    return np.asarray(Image.open(file).convert("RGB"))


def _built(rng, photos):
    """Walls in perspective, which end at straight edges, before a photo; and sometimes posts before them."""
    size = _ROWS.shape
    picture = np.array(_part(rng, photos, size))
    for number in range(rng.integers(1, 4)):
        angle = rng.choice([0, np.pi / 2]) + rng.normal(0, 0.25) + rng.choice([0, np.pi])
        edge = rng.uniform(-0.25, 0.3) if number or rng.random() < 0.6 else -1
        is_wall = _ROWS * np.float32(np.sin(angle)) + _COLUMNS * np.float32(np.cos(angle)) > edge
        np.copyto(picture, _wall(rng, photos), where=is_wall[..., None])
    image = Image.fromarray(picture)
    for _ in range(rng.choice([0, 0, 1, 4])):
        middle, reach = rng.uniform(0, size[0], 2), heading(rng.choice([0, np.pi / 2, rng.uniform(0, 3)])) * size[0]
        ends = [middle - reach, middle + (reach + rng.normal(0, 30, 2)) * rng.choice([0, 1, 1])]
        ImageDraw.Draw(image).line(np.ravel(ends).tolist(), _colour(rng), int(spread(rng, 2, 40)))
    picture = np.asarray(image.filter(ImageFilter.BoxBlur(rng.uniform(0, 0.9))).reduce(_FINE), np.float32)
    return _photographed(rng, picture * (1 + _clouds(rng, (SIDE, SIDE), 250)[..., None] * rng.uniform(0, 0.15)))


def _colour(rng):
    return tuple((rng.uniform(15, 240) + rng.normal(0, 14, 3)).clip(0, 255).astype(int).tolist())


def _wall(rng, photos):
    """A plane with a lattice of like cells, each a little different."""
    width = int(spread(rng, 36, 340))
    height = int(np.clip(width * spread(rng, 0.3, 2), 12, 400))
    motif = _part(rng, photos, (width, height), most=spread(rng, 0.05, 0.6))
    if rng.random() < 0.2:  # slats
        motif = motif.resize((1, height) if rng.random() < 0.5 else (width, 1)).resize((width, height))
    panes = Image.new("L", motif.size, int(spread(rng, 4, 80)))
    for _ in range(rng.integers(0, 4)):
        (left, right), (top, bottom) = np.sort(rng.uniform(-0.3, 1.3, (2, 2))) * [[width], [height]]
        frame = int(spread(rng, 2, 12))
        fill = _colour(rng) if rng.random() < 0.6 else None
        ImageDraw.Draw(motif).rectangle([left, top, right, bottom], fill, _colour(rng), frame)
        if min(right - left, bottom - top) > 2 * frame:
            inner = [left + frame, top + frame, right - frame, bottom - frame]
            ImageDraw.Draw(panes).rectangle(inner, int(spread(rng, 10, 255)))

    if rng.random() < 0.35:  # a picture or a window with wall all round it, so that its edges stop and begin again
        width, height = (int(spread(rng, 90, 460)) for _ in range(2))
        motif, panes = _part(rng, photos, (width, height), most=0.02), Image.new("L", (width, height), 5)
        gaps, frame = rng.uniform(0.05, 0.25, 2) * (width, height), int(spread(rng, 3, 22))
        outer = np.array([*gaps, *(motif.size - gaps)])
        ImageDraw.Draw(motif).rectangle(outer.tolist(), _colour(rng), _colour(rng), frame)
        ImageDraw.Draw(panes).rectangle((outer + np.array([1, 1, -1, -1]) * frame).tolist(), int(rng.integers(30, 256)))

    turn = np.float32(rng.normal(0, 0.3) * (rng.random() < 0.6))
    tilt = np.float32(rng.normal(0, 0.4, 2).clip(-0.75, 0.75) * (rng.random(2) < 0.7))
    bulge = np.float32(rng.normal(0, 0.04 if rng.random() < 0.8 else 0.4))
    scale = SIDE * _FINE / (1 + tilt[0] * _ROWS + tilt[1] * _COLUMNS + bulge * (_COLUMNS**2 + _ROWS**2))
    y = ((_ROWS + turn * _COLUMNS) * scale + 20_000).astype(np.int32)
    x = ((_COLUMNS - turn * np.float32(rng.choice([0, 1])) * _ROWS) * scale + 20_000).astype(np.int32)
    row, y = np.divmod(y, height)
    unevenness = rng.normal(0, width * rng.choice([0, 0, 0, 0.02, 0.3]), 64) + rng.choice(
        [0, 0, 0.5]
    ) * width * np.arange(64)
    column, x = np.divmod(x + unevenness.astype(np.int32)[row & 63], width)
    tints = rng.normal(1, spread(rng, 0.005, 0.2), 4096).astype(np.float32)[(row & 63) * 64 + (column & 63)]
    cells = np.dstack([motif, panes]).reshape(-1, 4).take(y * width + x, axis=0)
    reflected = np.asarray(_part(rng, photos, _ROWS.shape), np.float32)
    wall = cells[..., :3] * tints[..., None]
    wall += (reflected - wall) * (cells[..., 3:] * np.float32(1 / 255))
    return wall.clip(0, 255).astype(np.uint8)


def _drawn(rng):
    """Flat shapes on a gradient, as in a cartoon or on a sign."""
    slope = _ROWS * np.float32(rng.normal(0, 60)) + _COLUMNS * np.float32(rng.normal(0, 30))
    image = Image.fromarray((slope[..., None] * rng.integers(2) + _colour(rng)).clip(0, 255).astype(np.uint8))
    draw = ImageDraw.Draw(image)
    for _ in range(int(spread(rng, 1, 40))):
        middle, radii = rng.uniform(0, SIDE * _FINE, 2), spread(rng, 15, 400, 2)
        shape = draw.ellipse if rng.random() < 0.5 else draw.rectangle
        shape([*(middle - radii), *(middle + radii)], _colour(rng), _colour(rng), int(rng.integers(0, 9)))
    return np.asarray(image.reduce(_FINE))
