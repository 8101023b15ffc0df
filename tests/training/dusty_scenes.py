"""Scans and digital photos, with dust drawn on about half of them."""

import numpy as np
from scipy import ndimage
from training import cameras, keepers
from training.pens import (
    COLUMNS,
    FINE,
    ROWS,
    SIDE,
    Pen,
    blurred,
    clouds,
    heading,
    how_many,
    painted,
    place,
    plain,
    spread,
)
from training.wired_scenes import hung_with_wires


def _soft_photo(rng, pictures):
    return blurred(pictures.crop(rng, 3), spread(rng, 0.5, 4))


def _wires(rng, pictures):
    ground = rng.choice([keepers.sky, keepers.photo])(rng, pictures)
    return hung_with_wires(ground, rng, np.zeros((SIDE, SIDE), bool), np.ones((SIDE, SIDE)))


def _blank(rng, _):
    return plain(rng, rng.uniform(10, 240) * rng.normal(1, rng.choice([0, 0.1]), 3))


# How often each subject comes, how often it is dusty, and how much it counts when it is not.
_SUBJECTS = {
    keepers.photo: (0.4, 0.45, 2),
    _soft_photo: (0.12, 0.85, 1.5),
    keepers.glints: (0.08, 0.75, 2),
    _blank: (0.03, 0.9, 1.5),
    keepers.sky: (0.04, 0.9, 1.5),
    keepers.print_: (0.08, 0.65, 3),
    keepers.stars: (0.055, 0.08, 3),
    keepers.lamps: (0.025, 0.15, 3),
    keepers.freckles: (0.025, 0.2, 3),
    keepers.birds: (0.035, 0.15, 4),
    keepers.litter: (0.025, 0.1, 2),
    keepers.masts: (0.02, 0.3, 2),
    keepers.markings: (0.015, 0.3, 2),
    keepers.twigs: (0.015, 0.3, 2),
    _wires: (0.035, 0.3, 2),
}
_SHARES, _DUSTINESS, _WORTHS = np.transpose(list(_SUBJECTS.values()))


def scene(rng, pictures):
    """A uint8 picture, which of its pixels are dust, and how much each pixel's answer counts."""
    number = rng.choice(len(_SUBJECTS), p=_SHARES)
    image = list(_SUBJECTS)[number](rng, pictures)
    is_dusty = rng.random() < _DUSTINESS[number]
    is_film = rng.random() < (0.8 if is_dusty else 0.2)
    return _photographed(image, rng, is_dusty, is_film, _WORTHS[number])


def scene_with_less_grain(rng, pictures):
    """A scene that is more often smooth and free of grain, as a flatbed's or a sensor's is, yet dusty."""
    if rng.random() < 0.62:
        return scene(rng, pictures)
    if rng.random() < 0.33:
        subject = rng.choice([keepers.birds, keepers.birds, _wires, _wires, keepers.freckles, keepers.print_])
        return _photographed(subject(rng, pictures), rng, is_dusty=False, is_film=False)
    subject = rng.choice([keepers.print_] * 3 + [keepers.sky, keepers.sky, _blank, _blank, _soft_photo])
    image = subject(rng, pictures)
    image = image.mean(axis=2, keepdims=True).repeat(3, axis=2) if rng.random() < 0.25 else image
    spotty = 0 if subject is keepers.print_ else 0.35
    return _photographed(image, rng, is_dusty=image.mean() > 70, is_film=False, spotty=spotty)


def scene_with_stray_dots(rng, pictures):
    """A scene whose dirt may look just like a full stop, so that only its company tells the two apart."""
    if rng.random() < 0.35:  # so that busy film is not forgotten
        subject = rng.choice([keepers.photo, keepers.glints])
        return _photographed(subject(rng, pictures), rng, is_dusty=True, is_film=True)
    if rng.random() < 0.6:
        return scene_with_less_grain(rng, pictures)
    if rng.random() < 0.3:
        subject = rng.choice([keepers.stars, keepers.birds, keepers.freckles])
        return _photographed(subject(rng, pictures), rng, is_dusty=False, is_film=False)
    paper = plain(rng, rng.uniform(150, 250), 2) * np.ones(3, np.float32)
    image = rng.choice([keepers.print_, keepers.print_, keepers.sky, lambda *_: paper])(rng, pictures)
    is_bare = ndimage.maximum_filter(np.abs(ndimage.laplace(image[..., 1])), 25) < 12
    pen = Pen()
    for x, y in rng.integers(SIDE, size=(how_many(rng, 2, 9), 2)):
        size = rng.integers(2, 5, 2) if rng.random() < 0.6 else None
        if is_bare[y, x] and size is None:
            pen.oval((x, y), spread(rng, 1, 4) * rng.uniform(0.7, 1, 2), rng.uniform(0.5, 1))
        elif is_bare[y, x]:
            pen.polygon(np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * (size - 1 / FINE) + (x, y))
    dirty = painted(image, pen.cover(rng.uniform(0, 0.8)), rng.uniform(0, 60))
    truth, weights = _labels(np.abs(dirty - image).mean(axis=2), 8, 7)
    return cameras.saved(cameras.grainy(dirty, rng, spread(rng, 0.3, 4), 0), rng), truth, 2 * weights


def _photographed(image, rng, is_dusty, is_film, clean_worth=2, spotty=0.45):
    zoom = spread(rng, 1, 5) if rng.random() < 0.27 else 1  # of a larger scan, whose dust and grain are larger too
    grain = spread(rng, 1.5, 9) if is_film else spread(rng, 0.2, 4.5)
    signs = rng.choice([(1, 1), (-1, -1), (1, -1)], p=[0.5, 0.38, 0.12])  # a negative's dust is light once inverted
    if is_film:
        image = cameras.toned(blurred(image, rng.uniform(0.2, 1.4) * zoom**0.7), rng)
        image = _framed(image, rng) if rng.random() < 0.15 else image
        if rng.random() < 0.1:
            image, signs = (280 - image) * np.float32(rng.uniform(0.5, 0.85) * np.array([1, 0.65, 0.45])), (-1, -1)
    if np.abs(image.mean() - 128 - 50 * signs[0]) < 60 and np.abs(image.mean() - 128) > 85:
        signs = np.negative(signs)  # which could not be seen
    clean, change = image, np.zeros((SIDE, SIDE), np.float32)
    image = cameras.grainy(
        image, rng, grain, rng.uniform(0.2 * (zoom > 1), 0.9) * zoom if is_film else rng.uniform(0, 0.6)
    )
    has_spots = is_dusty and not is_film and rng.random() < spotty
    if is_dusty and not has_spots:
        for sign in set(np.asarray(signs).tolist()):
            cover = _dirt(rng, zoom, scratched=rng.random() < (0.6 if sign > 0 else 0.25) * is_film)
            colour = (rng.uniform(225, 275) if sign > 0 else rng.uniform(-5, 35)) + rng.normal(0, rng.choice([0, 9]), 3)
            colour = np.full(3, colour.mean()) if np.ptp(clean[::16, ::16], axis=2).max() < 1 else colour
            if sign > 0 and rng.random() < 0.6:  # it shades a negative, and so adds to the print's own colour
                colour = clean * np.float32(rng.uniform(1, 1.6)) + np.float32(colour * rng.uniform(0.6, 1))
            image = painted(image, cover, colour)
            change = np.maximum(change, np.abs(painted(clean, cover, colour).clip(0, 255) - clean).mean(axis=2))
    least = max(6, 1.3 * grain)
    if has_spots:
        shade = _sensor_spots(rng)
        image, change = image * (1 - shade[..., None]), shade * clean.mean(axis=2)
        detail = np.abs(clean[..., 1] - ndimage.uniform_filter(clean[..., 1], 25))
        least = max(1.2, 0.4 * grain) + ndimage.uniform_filter(detail, 41)
    if not is_film:  # among a sharp picture's own details, dust cannot be known
        least = least + np.float32(1.5) * ndimage.uniform_filter(np.abs(ndimage.laplace(clean[..., 1])), 15)
    if rng.random() < 0.3:
        image = cameras.sharpened(image, rng, 1.5)
    truth, weights = _labels(change, least, 25 if has_spots else 7)
    worth = 0.7 if has_spots else 1 / zoom if is_dusty else clean_worth
    return cameras.saved(image, rng), truth, weights * np.float32(worth)


def _labels(change, least, reach):
    """Dust that is too faint to see counts neither way, and a small piece counts for more than its area."""
    peaks = ndimage.maximum_filter(change, reach)
    truth = (change > least) & (change > 0.15 * peaks) & (peaks > 2 * least)
    weights = np.where(
        truth, 1 / (0.2 + 1.5 * ndimage.uniform_filter(np.float32(truth), 9)), change < 0.4 * np.min(least)
    )
    return truth, np.float32(weights)


def _framed(image, rng):
    """The image beside the film's edge."""
    edge = rng.uniform(5, 80) + clouds(rng, 30)[0] * rng.uniform(0, 0.8) + rng.normal(0, 0.01) * COLUMNS
    cover = ((edge - ROWS) / spread(rng, 1, 5)).clip(0, 1).astype(np.float32)
    return painted(image, np.rot90(cover, rng.integers(4)), rng.choice([rng.uniform(2, 25)] * 4 + [250]))


def _dirt(rng, zoom, scratched):
    pen, opacity = Pen(), rng.choice([1, rng.uniform(0.3, 1)])
    if rng.random() < 0.9:
        largest, is_round = zoom * spread(rng, 0.7, 4), rng.random() < 0.25
        for _ in range(how_many(rng, 2, 60 / zoom)):
            radius = min(spread(rng, 0.35 * zoom, largest), 13)
            _speck(pen, rng, radius, is_round or rng.random() < 0.2, opacity * rng.uniform(0.4, 1))
    for _ in range(how_many(rng, 1, 5) * (rng.random() < 0.6)):
        _hair(pen, rng, zoom, opacity * rng.uniform(0.4, 1))
    if scratched:
        _scratches(pen, rng, zoom)
    return pen.cover(rng.choice([0, rng.uniform(0.3, 0.75)]) + rng.uniform(0.1, 0.7) * (zoom - 1))


def _speck(pen, rng, radius, is_round, strength):
    centre = place(rng)
    if is_round:
        pen.oval(centre, radius * np.array([1, rng.uniform(0.65, 1)]), strength)
        return
    for _ in range(how_many(rng, 1, 3)):
        corners = rng.integers(4, 9)
        outline = heading(np.arange(corners) * 2 * np.pi / corners) * rng.uniform(0.6, 1.3, (corners, 1))
        turn = rng.uniform(0, np.pi)
        axes = heading([turn, turn + np.pi / 2]) * [[spread(rng, 1, 1.7)], [spread(rng, 0.55, 1)]]
        pen.polygon(centre + radius * outline @ axes, strength)
        centre = centre + rng.normal(0, radius, 2)


def _hair(pen, rng, zoom, strength):
    length, steps = spread(rng, 5, 170) * zoom, 24
    curls = ndimage.gaussian_filter1d(rng.normal(0, 1, steps), rng.uniform(0.5, 4)) * rng.uniform(0.15, 0.7)
    turns = rng.uniform(0, 7) + np.cumsum(curls + rng.normal(0, 0.06))
    points = np.cumsum(heading(turns), axis=0) * length / steps
    points += place(rng) - points[steps // 2]
    width, unevenness = spread(rng, 0.45, 2.2) * zoom**0.8, rng.choice([0, 0.3])
    for start in range(0, steps - 1, 4):
        fading = 1 - rng.uniform(0, 2 * unevenness)
        pen.line(points[start : start + 5], width * rng.uniform(1 - unevenness, 1 + unevenness), strength * fading)


def _scratches(pen, rng, zoom):
    """Lines along the film's travel, which come and go."""
    angle, longest = rng.choice([0, np.pi / 2]) + rng.normal(0, 0.015), spread(rng, 15, 1500)
    middle, scatter = place(rng), spread(rng, 6, 200)
    for _ in range(how_many(rng, 1, 25 if longest < 100 else 7)):
        length, strength = zoom * spread(rng, max(longest / 12, 4), longest), spread(rng, 0.2, 1)
        width, step = spread(rng, 0.4, 1.4) * zoom**0.8, heading(angle + rng.normal(0, 0.008))
        stops = np.linspace(-0.5, 0.5, 14) * min(length, 3 * SIDE)
        points, unevenness = rng.normal(middle, scatter) % SIDE + stops[:, None] * step, rng.uniform(0, 0.8)
        for start in range(13):
            pen.line(points[start : start + 2], width, strength * rng.uniform(1 - unevenness, 1))


def _sensor_spots(rng):
    """The share of the light that is lost in each soft shadow. All have the size of the aperture's."""
    shade, size, edge = np.zeros((SIDE, SIDE), np.float32), spread(rng, 3.5, 20), rng.uniform(2, 5)
    for _ in range(how_many(rng, 1, 5)):
        (x, y), radius = place(rng), size * rng.uniform(0.8, 1.25)
        distance = np.hypot(COLUMNS - np.float32(x), (ROWS - np.float32(y)) * np.float32(rng.normal(1, 0.05)))
        shade += spread(rng, 0.025, 0.25) * np.exp(-np.minimum((distance / radius) ** edge, 20))
    return shade
