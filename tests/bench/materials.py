#!/usr/bin/env python3
"""Make Material's normals beside grey-as-height, and the time that a set's maps add.

python materials.py normals|times [CORPUS]
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np
from harness.shared import row
from PIL import Image
from scipy import ndimage

import texcore
from texcore.imaging.materials.normals import Normals
from texcore.imaging.wrapping import slopes_of

sys.path.append(str(Path(__file__).parents[1]))
from training.surfaces import listed_materials, true_slopes

PICTURES = Path(__file__).parents[2] / ".pictures"
SIDE = 512


def degrees_off(slopes, truth):
    ours, theirs = (np.dstack([each, np.ones(each.shape[:2])]) for each in (slopes, truth))
    cosines = (ours * theirs).sum(axis=2) / np.linalg.norm(ours, axis=2) / np.linalg.norm(theirs, axis=2)
    return np.degrees(np.arccos(cosines.clip(-1, 1))).mean()


def scores(colour, normal, side):
    """The correlation with the true slopes and the mean error, of ours and of grey; and the error of a flat map.

    Ours has its defaults. Grey gets whichever blur and strength suit this picture best.
    """
    photo = np.asarray(Image.open(colour).convert("RGB").resize((side, side), Image.Resampling.LANCZOS))
    truth = true_slopes(normal, side)
    ours = Normals().slopes(texcore.make_material(photo, tileable=False).normal / np.float32(255))
    greys = [
        slopes_of(ndimage.gaussian_filter(photo.mean(axis=2), blur, mode="wrap"), (True, True)) for blur in (0, 1, 2, 4)
    ]
    correlations = [np.corrcoef(each.ravel(), truth.ravel())[0, 1] for each in (ours, *greys)]
    strengths = np.geomspace(0.05, 1, 6) * truth.std()
    grey_error = min(degrees_off(grey * strength / grey.std(), truth) for grey in greys for strength in strengths)
    return correlations[0], max(correlations[1:]), degrees_off(ours, truth), grey_error, degrees_off(truth * 0, truth)


def normals(corpus):
    row("", "correlation", "of grey", "degrees off", "of grey", "if flat")
    for colour in sorted((corpus / "materials").glob("*.jpg")) if corpus else ():
        if (normal := colour.with_stem(f"{colour.stem}_normal")).exists():
            row(colour.stem, *scores(colour, normal, Image.open(colour).width))
    held = {name: scores(*files, SIDE) for name, *files in listed_materials(PICTURES, held_out=True)}
    for name, each in held.items():
        row(name, *each)
    table = np.array(list(held.values()))
    row(f"mean of {len(table)} held out", *table.mean(axis=0))
    row("better than grey", str((table[:, 0] > table[:, 1]).sum()), "", str((table[:, 2] < table[:, 3]).sum()))


def set_of(colour):
    photo = np.asarray(Image.open(colour).convert("RGB").resize((SIDE, SIDE), Image.Resampling.LANCZOS))[:480, :480]
    material = texcore.make_material(photo, tileable=False)
    return photo, {"normal": material.normal, "height": material.height, "roughness": material.roughness}


def least_seconds(runs):
    seconds = np.empty((5, len(runs)))
    for attempt, number in np.ndindex(seconds.shape):
        start = time.perf_counter()
        runs[number]()
        seconds[attempt, number] = time.perf_counter() - start
    return seconds.min(axis=0)


def times(corpus):
    files = {name: colour for name, colour, _ in listed_materials(PICTURES, held_out=True)}
    rock, maps = set_of(files["Rock058"])
    bricks, brick_maps = set_of(corpus / "materials/bricks2.jpg" if corpus else files["Bricks059"])
    halves = np.tri(480)
    swatches = {bool(each): texcore.compact(rock, companions=each) for each in (None, maps)}
    cases = {
        "synthesize, rock": (lambda each: texcore.synthesize(rock, (1024, 1024), tileable=True, companions=each), maps),
        "synthesize, bricks": (
            lambda each: texcore.synthesize(bricks, (1024, 1024), tileable=True, companions=each),
            brick_maps,
        ),
        "make_tileable, rock": (lambda each: texcore.make_tileable(rock, companions=each), maps),
        "make_tileable, bricks": (lambda each: texcore.make_tileable(bricks, companions=each), brick_maps),
        "mix": (lambda each: texcore.mix([bricks, rock], (1024, 1024), companions=each), [brick_maps, maps]),
        "transfer": (lambda each: texcore.transfer(rock, halves, halves.T, companions=each), maps),
        "enlarge, rock": (lambda each: texcore.enlarge(rock, 2, companions=each), maps),
        "enlarge, bricks": (lambda each: texcore.enlarge(bricks, 2, companions=each), brick_maps),
        "solid": (lambda each: texcore.solid(rock, (48, 48, 48), companions=each), maps),
        "compact": (lambda each: texcore.compact(rock, quality="fast", companions=each), maps),
        "expand": (lambda each: texcore.expand(swatches[bool(each)], swatches[False].source_control), maps),
    }
    row("seconds", "colour", "four maps", "ratio")
    for name, (run, given) in cases.items():
        alone, together = least_seconds([lambda run=run: run(None), lambda run=run, given=given: run(given)])
        row(name, alone, together, together / alone)
    large = np.tile(rock, (3, 3, 1))[:1024, :1024]
    row("make_material, 1024²", *least_seconds([lambda: texcore.make_material(large)]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("part", choices=("normals", "times"))
    parser.add_argument("corpus", type=Path, nargs="?")
    arguments = parser.parse_args()
    {"normals": normals, "times": times}[arguments.part](arguments.corpus)
