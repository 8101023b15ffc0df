#!/usr/bin/env python3
"""How much longer every tool takes for ten times the pixels.

    python tenfold.py CORPUS [--only TOOL]

Each time is the best of a few. A hole grows with its photo, and a sample stays as it is.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
from guided import sketch_of
from harness.shared import load, resized, row, timed
from scaling import disc

import texcore
from texcore.worker.warm_up import warm_up


def cases(corpus):
    """Each takes how many times as long the sides are, and returns the call."""
    photo = load(corpus / "objects/bird.jpg")
    rock, meadow, forest = (load(corpus / f"textures/{name}.png") for name in ("rock", "meadow", "varying-forest"))
    wall = load(corpus / "materials/bricks2.jpg")
    swatch = texcore.compact(forest)
    regions = texcore.transfer(forest)

    def sides(by, *lengths):
        return tuple(round(by * length) for length in lengths)

    def picture(by, rows=1000, columns=1500):
        return resized(photo, sides(by, rows, columns))

    def ground(by, side=1024):
        return texcore.synthesize(rock, sides(by, side, side))

    def holed(tool, by, **options):
        image = picture(by)
        return partial(tool, image, disc(image.shape, round(100 * by)), **options)

    def transparent(by):
        image = picture(by)
        return partial(
            texcore.heal_transparency, np.dstack([image, ~disc(image.shape, round(100 * by)) * np.uint8(255)])
        )

    def wired(tool, by):
        image = picture(by).copy()
        image[len(image) // 4 :][: round(2 * by)] = 20
        stroke = np.zeros(image.shape[:2], bool)
        stroke[len(image) // 4 - round(12 * by) :][: round(24 * by)] = True
        return partial(tool, image, stroke)

    def boxed(tool, by):
        image = picture(by)
        return partial(tool, image, disc(image.shape, round(300 * by)), method="graphcut")

    def bricks(by):
        rows, columns = sides(by, 1050, 1050)
        return partial(texcore.make_tileable, np.tile(wall, (7, 7, 1))[:rows, :columns].copy())

    return {
        "heal": partial(holed, texcore.heal),
        "move": lambda by: holed(texcore.move, by, offset=sides(by, 100, 300)),
        "extend": lambda by: partial(texcore.extend, picture(by), (0, 0, 0, round(100 * by))),
        "heal_transparency": transparent,
        "select_object": partial(boxed, texcore.select_object),
        "remove_object": partial(boxed, texcore.remove_object),
        "select_wire": partial(wired, texcore.select_wire),
        "remove_wire": partial(wired, texcore.remove_wire),
        "select_dust": lambda by: partial(texcore.select_dust, picture(by)),
        "remove_dust": lambda by: partial(texcore.remove_dust, picture(by)),
        "synthesize": lambda by: partial(texcore.synthesize, rock, sides(by, 1024, 1024)),
        "make_tileable": lambda by: partial(texcore.make_tileable, ground(by)),
        "make_tileable, bricks": bricks,
        "make_material": lambda by: partial(texcore.make_material, ground(by)),
        "mix": lambda by: partial(texcore.mix, [rock, meadow], sides(by, 512, 512)),
        "solid": lambda by: partial(texcore.solid, rock, sides(by ** (2 / 3), 48, 48, 48)),
        "transfer": lambda by: partial(texcore.transfer, forest, regions, sketch_of(regions, sides(by, 512, 512))),
        "stylize": lambda by: partial(texcore.stylize, picture(by, 400, 600), rock),
        "enlarge": lambda by: partial(texcore.enlarge, ground(by, 160), 4, detail=rock),
        "compact": lambda by: partial(texcore.compact, resized(forest, sides(by, 540, 720))),
        "expand": lambda by: partial(texcore.expand, swatch, sketch_of(regions, sides(by, 512, 512))),
        "expand, its own control": lambda by: partial(
            texcore.expand, swatch, np.tile(swatch.source_control, (4, 4, 1))[np.ix_(*map(range, sides(by, 540, 720)))]
        ),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", default="")
    flags = parser.parse_args()
    warm_up()
    row("", "seconds", "tenfold", "ratio")
    for name, case in cases(flags.corpus).items():
        if flags.only in name:
            usual, large = (
                min(timed(call)[1] for _ in range(runs)) for call, runs in ((case(1), 3), (case(10**0.5), 2))
            )
            row(name, usual, large, large / usual)
