#!/usr/bin/env python3
"""Whole discs and whole bricks, by default and by patches alone.

python patterns.py
"""

import sys
from pathlib import Path

import numpy as np
from harness.shared import row

import texcore

sys.path.append(str(Path(__file__).parents[1]))
from support.texture_faults import at_a_slant, brick_wall, scattered_discs, whole_bricks, whole_discs

SEEDS = range(10)
SHAPE = (500, 600)


def discs(seed):
    radius = 6 + 2 * seed
    return scattered_discs((256, 256), radius, gap=3 + seed, seed=seed), lambda result, wraps: whole_discs(
        result, radius, wraps=wraps
    )


def bricks(seed):
    wall = brick_wall((230, 250), 16 + 1.3 * seed, 40 + 3.1 * seed, seed)
    return wall, lambda result, wraps: whole_bricks(result, wraps=wraps)


def slanted_bricks(seed):
    wall = brick_wall((450, 450), 16 + seed, 40 + 2 * seed, seed)
    slant = 0.17 * np.sin(seed), 0.17 * np.cos(seed)
    return at_a_slant(wall, 256, slant), lambda result, wraps: whole_bricks(result, wraps=wraps)


if __name__ == "__main__":
    row("share that is whole", "patches", "default", "tileable", "Make Tileable")
    for case in (discs, bricks, slanted_bricks):
        options = {"flatten": case is slanted_bricks}
        shares = []
        for seed in SEEDS:
            sample, measure = case(seed)
            results = (
                measure(texcore.synthesize(sample, SHAPE, method="patches", tileable=True, seed=seed), True),
                measure(texcore.synthesize(sample, SHAPE, seed=seed, **options), False),
                measure(texcore.synthesize(sample, SHAPE, tileable=True, seed=seed, **options), True),
                measure(texcore.make_tileable(sample, seed=seed, **options), True),
            )
            shares.append([share for share, _ in results])
        row(case.__name__, *np.mean(shares, axis=0))
        row("  at worst", *np.min(shares, axis=0))
