"""Drawn scenes of small or thin things that belong in a picture. Each takes the generator and the pictures."""

import string

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from training.pens import COLUMNS, ROWS, SIDE, Pen, blurred, clouds, heading, how_many, painted, place, plain, spread

_SKIES = np.array([(110, 160, 225), (175, 200, 230), (205, 205, 208), (235, 190, 150), (60, 100, 170), (240, 242, 245)])


def sky(rng, pictures):
    """A day's sky, sometimes over a skyline."""
    image = plain(rng, _SKIES[rng.integers(len(_SKIES))] * rng.uniform(0.6, 1.05) + rng.normal(0, 5, 3), 10)
    if rng.random() < 0.3:
        image = painted(image, ((clouds(rng, 5) + clouds(rng, 14) / 3 + clouds(rng, 40) / 10) / 2).clip(0, 1), 235)
    return _over_land(image, rng, pictures, 1) if rng.random() < 0.4 else image


def _over_land(image, rng, pictures, light):
    roughness = clouds(rng, 4)[0] * 12 + clouds(rng, 40) * rng.uniform(0, 5)
    cover = (ROWS - rng.uniform(0.55, 0.95) * SIDE + roughness).clip(0, 1).astype(np.float32)
    return painted(image, cover, pictures.crop(rng) * light)


def _points_of_light(rng, count, blur):
    """Points whose peaks are mostly faint and sometimes over 1, or of any even share."""
    peaks = 0.08 * (1 + rng.pareto(1.1, count)) if rng.random() < 0.5 else rng.uniform(0.2, 1.1, count)
    if rng.random() < 0.25:
        pen, largest = Pen(), rng.uniform(0.8, 2.5)
        for peak in peaks:
            pen.oval(place(rng), rng.uniform(0.5, largest), min(peak, 1))
        return pen.cover(blur / 2)
    distances = np.arange(SIDE) - rng.uniform(0, SIDE, (2, count, 1))
    down, across = np.float32(np.exp(-((distances / (blur * rng.uniform(0.7, 1.3, (count, 1)))) ** 2) / 2))
    return (down.T * np.float32(peaks.clip(0, 12))) @ across


def stars(rng, pictures):
    night = spread(rng, 4, 55) * (1 + rng.choice([0, 1, 1]) * rng.uniform(-0.2, 1) * np.array([-0.45, -0.1, 0.9]))
    image, blur = plain(rng, night, 4), spread(rng, 0.55, 2)
    count, colouring = how_many(rng, 1, 60), rng.choice([0, 0, 0.1, 0.25])
    for warmth in (-1, 0, 1):
        tint = np.float32(235 * (1 + colouring * warmth * np.array([1, 0, -1])))
        image = image + _points_of_light(rng, count, blur)[..., None] * tint
    return _over_land(image, rng, pictures, 0.1) if rng.random() < 0.15 else image


def lamps(rng, pictures):
    image = pictures.crop(rng) * np.float32(rng.uniform(0, 0.3)) + np.float32(rng.uniform(3, 25, 3))
    for _ in range(rng.integers(1, 4)):
        pen, radius = Pen(), spread(rng, 0.7, 4)
        start, step = place(rng), heading(rng.normal(0, 0.3)) * radius * spread(rng, 4, 25)
        in_a_row = rng.random() < 0.5
        for number in range(-12, 12) if in_a_row else range(how_many(rng, 1, 25)):
            centre = start + number * step + rng.normal(0, 1, 2) if in_a_row else place(rng)
            pen.oval(centre, radius * rng.uniform(0.7, 1.2), rng.uniform(0.6, 1))
        light = pen.cover(rng.uniform(0.3, 1.3))
        light = light + blurred(light, 2 * radius) * np.float32(rng.uniform(0, 2))
        colour = rng.choice([(255, 215, 140), (255, 170, 70), (255, 235, 190), (255, 70, 50), (190, 225, 255)])
        image = image + light[..., None] * np.float32(colour * rng.uniform(0.8, 1.4))
    return image


def freckles(rng, pictures):
    """Skin with freckles and moles, and sometimes an eye."""
    skin = rng.uniform(110, 245) * np.array([1, rng.uniform(0.7, 0.86), 0])
    skin[2] = skin[1] * rng.uniform(0.75, 0.93)
    image = plain(rng, skin, 12) + clouds(rng, 70)[..., None] * np.float32(rng.uniform(0, 2.5))
    pen, size, patch = Pen(), spread(rng, 1, 4), rng.uniform(30, 120)
    middle = place(rng)
    for _ in range(how_many(rng, 4, 200)):
        pen.oval(
            rng.normal(middle, patch), size * rng.uniform(0.55, 1.25) * rng.normal(1, 0.08, 2), rng.uniform(0.4, 1)
        )
    pigment = rng.uniform(0.15, 0.6) * np.array([rng.uniform(0.55, 0.9), 1, rng.uniform(1.05, 1.3)])
    image = image * (1 - pen.cover(rng.uniform(0.3, 1.3))[..., None] * np.float32(pigment))
    if rng.random() < 0.4:
        centre, radius = place(rng), spread(rng, 6, 32)
        white = rng.choice([0, 2]) * radius
        glint = centre + rng.uniform(-0.35, 0.35, 2) * radius
        shapes = (centre, (white, radius), 215), (centre, radius, rng.uniform(15, 60)), (glint, spread(rng, 1, 4), 250)
        for point, radii, colour in shapes:
            pen = Pen()
            pen.oval(point, radii)
            image = painted(image, pen.cover(), colour)
    return image


def birds(rng, pictures):
    pen, span, scatter = Pen(), spread(rng, 2, 11), rng.uniform(25, 90)
    middle = place(rng)
    for _ in range(how_many(rng, 2, 35)):
        body, bank, beat = rng.normal(middle, scatter), rng.normal(0, 0.25), rng.normal(-0.55, 0.35)
        wing, droop, weight = span * rng.uniform(0.6, 1.2), rng.choice([0, rng.uniform(0.3, 1)]), rng.uniform(0.7, 1.3)
        for first, second in (beat, beat + droop), (np.pi - beat, np.pi - beat - droop):
            elbow = body + heading(bank + first) * wing / 2
            pen.line([body, elbow, elbow + heading(bank + second) * wing / 2], weight * (0.6 + wing / 7))
        pen.oval(body, wing * rng.uniform(0, 0.25, 2))
    colour = 245 if rng.random() < 0.1 else rng.uniform(15, 80) * np.array([1, 1, 1.15])
    return painted(sky(rng, pictures), pen.cover(rng.uniform(0, 0.7)) * np.float32(rng.uniform(0.6, 1)), colour)


def _phrase(rng):
    letters = [string.ascii_lowercase, string.ascii_lowercase + "iijj.,;:'-", string.ascii_uppercase, string.digits]
    alphabet = list(letters[rng.integers(4)])
    return " ".join(
        "".join(rng.choice(alphabet, rng.integers(1, 8))) + rng.choice(["", "", ".", ","]) for _ in range(5)
    )


def print_(rng, pictures):
    """Lines of words, lone figures and rows of dots, on paper or over a photo."""
    size, which = int(spread(rng, 8, 48)), rng.integers(len(pictures.fonts) + 1)
    font = ImageFont.truetype(pictures.fonts[which - 1], size) if which else ImageFont.load_default(size)
    page = Image.new("L", (SIDE, SIDE))
    draw, leading, pitch = ImageDraw.Draw(page), size * spread(rng, 1.1, 4), min(size * rng.uniform(0.3, 1.3), 34)
    left = rng.uniform(-SIDE, SIDE / 2)
    for top in np.arange(-rng.uniform(0, leading), SIDE, leading):
        kind = rng.integers(5)
        if kind < 2:
            draw.text((left, top), _phrase(rng), 255, font, stroke_width=int(size > 24 and which == 2))
        elif kind == 2:
            for column in np.arange(left, SIDE, size * rng.uniform(2, 7)):
                draw.text((column, top), rng.choice(list(string.digits * 3 + "ilI-+*%x")), 255, font)
        else:
            mark = rng.choice(list("......-"))
            for column in np.arange(left, max(left, 0) + rng.uniform(5 * pitch, 2 * SIDE), round(pitch)):
                draw.text((int(column), top), mark, 255, font)
        if rng.random() < 0.1:
            draw.line((left, top, SIDE, top), 255)
    page = page.rotate(rng.normal(0, 2), Image.Resampling.BICUBIC) if rng.random() < 0.5 else page
    ink = blurred(np.asarray(page, np.float32) / 255, rng.uniform(0, 0.9))
    if rng.random() < 0.3:
        return painted(blurred(pictures.crop(rng), 2), ink, rng.choice([20, 240]) + rng.normal(0, 15, 3))
    paper = rng.uniform(190, 252) * (1 - rng.choice([0, 0.1]) * np.array([0, 0.4, 1.5]))
    image = painted(plain(rng, paper, 2), ink, rng.uniform(10, 70))
    return 255 - image if rng.random() < 0.15 else image


def masts(rng, pictures):
    """Poles, aerials and wind turbines, which stand on something."""
    image, pen = _over_land(sky(rng, pictures), rng, pictures, 0.7), Pen()
    for _ in range(how_many(rng, 1, 5)):
        width, height = spread(rng, 0.8, 8), rng.uniform(0.3, 1.4) * SIDE
        foot = np.array([rng.uniform(0, SIDE), SIDE * rng.choice([0.85, 1])])
        top = foot + heading(rng.normal(-np.pi / 2, 0.04)) * height
        across = np.array([width / 2, 0])
        pen.polygon([foot - across, foot + across, top + 0.6 * across, top - 0.6 * across])
        if rng.random() < 0.4:
            for turn in rng.uniform(0, 6) + np.arange(3) * 2 * np.pi / 3:
                pen.polygon([top - across, top + across, top + heading(turn) * height * 0.45])
        else:
            for drop in rng.uniform(0, height / 4, rng.integers(3)):
                arm = heading(rng.normal(0, 0.1)) * width * rng.uniform(2, 7)
                pen.line(top + np.array([-arm, arm]) + np.array([0, drop]), width / 2)
    return painted(image, pen.cover(0.4), rng.choice([rng.uniform(20, 110), rng.uniform(200, 255)]))


def glints(rng, pictures):
    """A photo whose edges catch the light, as metal's do, sometimes with the rims of knobs and dials."""
    image = pictures.crop(rng)
    for _ in range(rng.choice([0, 2, 5])):
        pen, radius = Pen(), spread(rng, 4, 60)
        pen.oval(place(rng), radius * np.array([1, rng.choice([1, rng.uniform(0.3, 3)])]))
        image = painted(image, pen.cover() * np.float32(rng.uniform(0.3, 1)), rng.uniform(10, 190))
    x, y = heading(rng.uniform(0, 2 * np.pi)).astype(np.float32)
    down, across = np.gradient(blurred(image.mean(axis=2), rng.uniform(0.6, 1.4)))
    slope = x * across + y * down
    least = max(np.percentile(slope, rng.uniform(94, 99.3)), 3)
    return painted(image, np.float32((slope / least - 1).clip(0) * (1 + clouds(rng, 8))).clip(0, 1), 255)


def litter(rng, pictures):
    """A sharp ground with leaves, stones, buoys or far people on it, each with its shadow."""
    image, pen, size = pictures.crop(rng), Pen(), spread(rng, 0.8, 4)
    start, step = place(rng), heading(rng.uniform(0, np.pi)) * size * spread(rng, 3, 12)
    in_a_row = rng.random() < 0.4
    for number in range(-10, 10) if in_a_row else range(how_many(rng, 2, 60)):
        centre = start + number * step + rng.normal(0, 0.7, 2) if in_a_row else place(rng)
        pen.oval(centre, size * rng.uniform(0.4, 1.3, 2), rng.uniform(0.6, 1))
    cover = pen.cover(0.35)
    image = painted(image, np.roll(cover, (1, rng.integers(-1, 2)), (0, 1)) * np.float32(rng.uniform(0.3, 0.8)), 10)
    return painted(image, cover, rng.uniform(130, 250) * (1 - rng.uniform(0, 0.6) * rng.permutation([0, 0.4, 1])))


def courses(rng, pictures):
    """Many evenly spaced lines, as of bricks, boards or furrows."""
    angle = rng.normal(0, 0.15) if rng.random() < 0.6 else rng.uniform(0, np.pi)
    along, across = (x * (COLUMNS - SIDE / 2) + y * (ROWS - SIDE / 2) for x, y in heading([angle, angle + np.pi / 2]))
    pitch = spread(rng, 5, 28) * (1 + rng.normal(0, 0.001) * along)
    course = np.rint(across / pitch)
    gaps = np.abs(across - course * pitch)
    if rng.random() < 0.6:
        length = pitch * rng.uniform(1.5, 4)
        gaps = np.minimum(gaps, np.abs((along / length + np.floor(across / pitch) / 2) % 1 - 0.5) * length)
    colour = rng.uniform(60, 200) * (1 - rng.uniform(0, 0.5) * np.array([0, 0.6, 1]))
    wall = 0.7 * plain(rng, colour, 15) + 0.3 * pictures.crop(rng) + 5 * np.sin(7 * np.floor(across / pitch))[..., None]
    joints = (rng.uniform(0.3, 1.5) + 0.5 - gaps + 0.15 * clouds(rng, 40)).clip(0, 1) * rng.uniform(0.3, 1)
    return np.float32(painted(wall, joints, rng.choice([25, 215])))


def twigs(rng, pictures):
    """A bare tree's branches, which fork and taper."""
    pen = Pen()

    def branch(start, angle, length, width):
        points = start + np.cumsum(heading(angle + np.cumsum(rng.normal(0, 0.12, 5))) * length / 5, axis=0)
        pen.line([start, *points], width)
        for _ in range(rng.integers(1, 4) * (width > 0.8)):
            fork = points[rng.choice([1, 2, 4, 4])]
            branch(fork, angle + rng.normal(0, 0.55), length * rng.uniform(0.55, 0.9), width * rng.uniform(0.5, 0.75))

    for side in rng.choice(4, how_many(rng, 1, 3), p=[0.1, 0.1, 0.1, 0.7]) * np.pi / 2:
        root = SIDE / 2 - heading(side) * SIDE / 2 + heading(side + np.pi / 2) * rng.uniform(-0.5, 0.5) * SIDE
        branch(root, side + rng.normal(0, 0.4), rng.uniform(40, 110), spread(rng, 1.5, 6))
    return painted(
        rng.choice([sky, photo])(rng, pictures), pen.cover(0.5), spread(rng, 20, 170) * np.array([1.1, 1, 0.9])
    )


def markings(rng, pictures):
    """A road with worn lines and dashes, from the street or from above."""
    image = plain(rng, rng.uniform(50, 150) + rng.normal(0, 3, 3)) + clouds(rng, 90)[..., None] * np.float32(
        rng.uniform(0, 5)
    )
    is_aerial = rng.random() < 0.4
    angle = rng.uniform(0, np.pi) if is_aerial else rng.normal(0, 0.05)
    across, along = (x * (COLUMNS - SIDE / 2) + y * (ROWS - SIDE / 2) for x, y in heading([angle, angle + np.pi / 2]))
    scale = np.full_like(along, spread(rng, 18, 90))
    if not is_aerial:
        scale = (along + rng.uniform(0.3, 1.5) * SIDE).clip(0.5) * spread(rng, 0.3, 1.5)
        across = across + rng.normal(0, SIDE / 2)
        along = spread(rng, 200, 900)  # so that the distance ahead is inverse to the scale
    lane = across / scale + rng.random()
    line = (rng.uniform(0.015, 0.05) * scale - np.abs(lane - np.rint(lane)) * scale + 0.5).clip(0, 1)
    is_painted = (along / scale / rng.uniform(0.7, 2) % 1 < rng.uniform(0.25, 0.6)) | (np.abs(np.rint(lane)) == 2)
    wear = 1 - (clouds(rng, 50) * 0.15).clip(0, 1)
    image = painted(image, np.float32(line * is_painted * wear), rng.choice([(225, 225, 222)] * 3 + [(220, 185, 70)]))
    return painted(image, np.float32((np.abs(lane) > 2.2) | (scale < 3)), pictures.crop(rng))


def railings(rng, pictures):
    """Long bars that are joined by short ones, as in a fence, a railway track or paving."""
    pen, angle = Pen(), rng.normal(0, 0.15) if rng.random() < 0.6 else rng.uniform(0, np.pi)
    along, across, middle = heading(angle), heading(angle + np.pi / 2 + rng.normal(0, 0.1)), place(rng)
    bars, gap, width, pitch = how_many(rng, 2, 14), spread(rng, 9, 45), spread(rng, 0.7, 3), spread(rng, 6, 50)
    starts = middle + (np.arange(bars) - bars / 2)[:, None] * gap * across
    for start in starts:
        pen.line([start - 2 * SIDE * along, start + 2 * SIDE * along], width)
    post, beyond = width * rng.uniform(0.8, 2), across * rng.uniform(0, gap / 2)
    for step in np.arange(-1.5 * SIDE, 1.5 * SIDE, pitch):
        pen.line([starts[0] + step * along, starts[-1] + step * along + beyond], post)
    ground = pictures.crop(rng) if rng.random() < 0.6 else plain(rng, rng.uniform(70, 210) + rng.normal(0, 8, 3))
    return painted(ground, pen.cover(0.4) * np.float32(rng.uniform(0.3, 1)), rng.uniform(10, 240))


def roof_lines(rng, pictures):
    """A gutter, kerb or ridge: a line that has one thing on this side and another on that."""
    x, y = heading(rng.uniform(0, 2 * np.pi)).astype(np.float32)
    away = x * (COLUMNS - SIDE / 2) + y * (ROWS - SIDE / 2) + np.float32(rng.normal(0, SIDE / 5))
    image = painted(rng.choice([sky, photo])(rng, pictures), away.clip(0, 1), pictures.crop(rng))
    edge = 0
    for width in spread(rng, 1, 5, rng.integers(1, 4)).tolist():
        image = painted(image, np.minimum(away - edge, edge + width + 1 - away).clip(0, 1), rng.uniform(15, 245))
        edge += width
    return blurred(image, 0.4)


def photo(rng, pictures):
    return pictures.crop(rng)
