"""Scenes with wires drawn across them, and with lines that are no wires."""

import numpy as np
from training import cameras, keepers
from training.pens import COLUMNS, ROWS, SIDE, blurred, clouds, heading, how_many, painted, plain, spread

_GROUNDS = {
    keepers.photo: 0.58,
    keepers.courses: 0.04,
    keepers.twigs: 0.04,
    keepers.sky: 0.08,
    keepers.masts: 0.06,
    keepers.markings: 0.05,
    keepers.railings: 0.05,
    keepers.roof_lines: 0.06,
    lambda rng, _: plain(rng, rng.uniform(50, 200) + rng.normal(0, 5, 3)) + 3 * clouds(rng, 80)[..., None]: 0.04,
}


def scene(rng, pictures):
    """A uint8 picture, which of its pixels are wire, and how much each pixel's answer counts."""
    image = rng.choice(list(_GROUNDS), p=list(_GROUNDS.values()))(rng, pictures)
    if rng.random() < 0.15:
        image = blurred(image, spread(rng, 0.5, 2.5))
    truth, weights = np.zeros((SIDE, SIDE), bool), np.ones((SIDE, SIDE), np.float32)
    if rng.random() < 0.55:
        for _ in range(how_many(rng, 1, 2)):
            image = hung_with_wires(image, rng, truth, weights)
    image = cameras.toned(image, rng) * np.float32(rng.choice([1, 1, rng.uniform(0.35, 1)]))
    image = cameras.grainy(image, rng, spread(rng, 0.4, 6), rng.uniform(0, 0.8))
    if rng.random() < 0.5:
        image = cameras.sharpened(image, rng, 3)
    return cameras.saved(image, rng), truth, weights


def hung_with_wires(image, rng, truth, weights):
    """The image with a few wires of one kind that run side by side. They are entered in `truth` and `weights`."""
    angle = rng.uniform(0, np.pi) if rng.random() < 0.7 else rng.normal(0, 0.3)
    width, softness, sag = spread(rng, 0.5, 9), spread(rng, 0.8, 2.6), rng.normal(0, 1) * spread(rng, 2e-5, 2e-3)
    colour = rng.choice([rng.uniform(5, 60), rng.uniform(40, 160), rng.uniform(150, 275)], p=[0.45, 0.25, 0.3])
    colour = np.float32(colour * (1 + rng.normal(0.03, 0.06) * np.array([-1, 0, 1]) + rng.normal(0, 0.02, 3)))
    shine, lit_side = rng.choice([0, rng.uniform(20, 170)]), rng.uniform(-0.8, 0.8)
    if rng.random() < 0.25 and np.abs(np.diff(image[..., 1])).mean() > 6:  # only its smoothness gives it away
        colour, width = image.mean(axis=(0, 1)) * np.float32(rng.normal(1, 0.08, 3)), rng.uniform(3, 9)
        shine *= rng.random() < 0.3
    offset = rng.uniform(-0.45, 0.2) * SIDE
    end = rng.uniform(0, SIDE / 2) if rng.random() < 0.2 else SIDE  # at a pole, or behind something
    for _ in range(how_many(rng, 1, 5)):
        x, y = heading(angle + rng.normal(0, 0.025)).astype(np.float32)
        along = x * (COLUMNS - SIDE / 2) + y * (ROWS - SIDE / 2)
        away = x * (ROWS - SIDE / 2) - y * (COLUMNS - SIDE / 2) - np.float32(offset) - np.float32(sag) * along**2
        half = width * rng.uniform(0.4, 0.6) * (1 + np.float32(rng.normal(0, 6e-4)) * along)
        near = (np.abs(away) < half + softness + 1.5) & (along < end)
        along, away, half = along[near], away[near], half[near]
        offset += width + spread(rng, 1.5, 70)
        if not near.any():
            continue
        cover = ((half - away) / softness + 0.5).clip(0, 1) - ((-half - away) / softness + 0.5).clip(0, 1)
        shading = shine * (np.exp(-(((away / np.maximum(half, 1) - lit_side) / 0.6) ** 2)) - 0.35)
        twist = rng.choice([0, 0, rng.uniform(0, 0.25)]) * np.sin((along + away) / (width * rng.uniform(0.3, 3) + 0.5))
        light = 1 + twist + rng.uniform(0, 0.15) * np.sin(along / rng.uniform(20, 90) + rng.uniform(0, 6))
        behind = image[near]
        image = image.copy()
        image[near] = painted(behind, cover, ((colour + shading[:, None]) * light[:, None]).clip(0, 300))
        is_core = np.abs(away) < np.maximum(half, 0.5) + 0.4
        is_visible = is_core.any() and np.abs(image[near] - behind)[is_core].mean() > 9
        truth[near] |= is_core & is_visible
        weights[near] = np.where(truth[near], 1 + 3 / (1 + width), np.abs(away) > half + softness / 2 + 1.5)
    return image
