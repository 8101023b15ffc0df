#!/usr/bin/env python3
"""The comparisons of Wei et al. 2008, and the speed of painting.

python compactions.py TEXTURES [--sheets OUT]
"""

import sys
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
from harness.metrics import measure
from harness.shared import load_samples, resized, row, run_parts, save_row, timed
from harness.texture_metrics import statistics_distance
from PIL import Image
from scipy import ndimage

import texcore
from texcore.engines import inverse
from texcore.engines.inverse import inverse_m_step
from texcore.engines.inverse.preprocess import preprocess
from texcore.engines.inverse.state import State, Weights
from texcore.tools.compactions.compact import _SETTINGS

sys.path += map(str, Path(__file__).parents[1:3])
from support.made_meshes import cut_and_stretched
from support.texture_faults import likeness_to_neighbours

from docs.energy_terms import best_crop

SHAPE = (128, 128)


def solved(image, weights=None, **options):
    """The compaction as the paper's solver leaves it, the solver's input and output, and the seconds."""
    calls = []
    solve = inverse.compact
    settings = _SETTINGS["balanced"]._replace(weights=weights or Weights(), sharpens=False)

    def record(original, *others):
        calls.extend([original, solve(original, *others)])
        return calls[1]

    with mock.patch.object(inverse, "compact", record), mock.patch.dict(_SETTINGS, balanced=settings):
        made, seconds = timed(texcore.compact, image, **options)
    return made, *calls, seconds


def with_energy(image, **options):
    """That compaction, its energy and its seconds."""
    made, _, solution, seconds = solved(image, **options)
    return made, solution.energy / 64, seconds


def texture_gap(result, image):
    return measure(result, image, np.ones(image.shape[:2], bool))["texture"]


def rebuilding(folder, sheets):
    """Figures 2, 8 and 19: the texture gap of the original rebuilt from the default compaction.

    Its ratio to that of a downscaled copy of the same size: enlarged again, and painted with under the same control.
    The first ratio if the control is sent at a quarter of its size, and the gap from the best crop. The file's share.
    """
    row("", "gap", "enlarged", "painted", "quarter", "crop's gap", "file")
    for name, image in load_samples(folder, varying=True).items():
        made = texcore.compact(image)
        control, shape = made.source_control, made.texture.shape[:2]
        smaller = texcore.Compaction(resized(image, shape), resized(control, shape))
        quarter = resized(control, np.floor_divide(image.shape[:2], 4))
        results = [
            texcore.expand(made, control),
            resized(smaller.texture, image.shape[:2]),
            texcore.expand(smaller, control),
            texcore.expand(made, resized(quarter, image.shape[:2])),
            texcore.expand(best_crop(image, control, min(shape)), control),
        ]
        ours, enlarged, painted, coarse, crop = (texture_gap(each, image) for each in results)
        with tempfile.TemporaryDirectory() as scratch:
            made.save(path := Path(scratch, "a.texcore"))
            share = path.stat().st_size / (folder / f"{name}.png").stat().st_size
        row(name, ours, ours / enlarged, ours / painted, coarse / enlarged, crop, share)
        save_row([image, made.texture, *results[:2]], sheets, name)


def additions(folder, sheets):
    """That gap with the paper's solver alone, with our pieces, and with the control blurred by 8 pixels, not 2."""
    row("", "plain", "pieces", "soft control")
    for name, image in load_samples(folder, varying=True).items():
        made = [solved(image)[0], texcore.compact(image), texcore.compact(image, smoothing=8)]
        row(name, *(texture_gap(texcore.expand(each, each.source_control), image) for each in made))


def both_terms(original, pixels):
    """For each pixel, by a full search from 1500 random neighbourhoods of each side."""
    rng = np.random.default_rng(0)
    theirs = preprocess(original).values.astype(np.float32)
    ours = State(pixels, *[None] * 4).neighbourhoods().reshape(-1, theirs.shape[1]).astype(np.float32)
    terms = []
    for wanted, offered in ((theirs, ours), (ours, theirs)):
        some = rng.choice(wanted, 1500)
        terms.append(np.square(some - offered[inverse_m_step.nearest(some - 128, offered - 128)]).sum() / 1500 / 64)
    return terms


def terms(folder, sheets):
    """Figure 6: what a solved 64² compaction lacks of the original (inverse), and what it invents (forward)."""
    choices = {
        "inverse only": Weights(1, 0),
        "alpha 0.01": Weights(),
        "alpha 0.1": Weights(1, 0.1),
        "forward only": Weights(0, 1),
    }
    row("", *(cell for label in choices for cell in (label, "")))
    for name, image in load_samples(folder, varying=True).items():
        figures, textures = [], []
        for weights in choices.values():
            made, original, solution, _ = solved(image, weights, shape=(64, 64))
            figures += both_terms(original, solution.pixels)
            textures.append(resized(made.texture, (256, 256), Image.Resampling.NEAREST))
        row(name, *figures)
        save_row(textures, sheets, f"{name}-terms")


def repeats(folder, sheets):
    """How like its neighbourhood a square is: the median, and the share above 0.85. From the default compaction."""
    row("", "original", "", "rebuilt", "", "even control", "", "seconds")
    for name, image in load_samples(folder, varying=True).items():
        made, seconds = timed(texcore.compact, image)
        even = np.broadcast_to(np.uint8(np.median(made.source_control[-150:], axis=(0, 1))), (400, 500, 3))
        pictures = [image, texcore.expand(made, made.source_control), texcore.expand(made, even)]
        likenesses = [likeness_to_neighbours(each) for each in pictures]
        row(name, *(figure for each in likenesses for figure in (np.median(each), np.mean(each > 0.85))), seconds)
        save_row(pictures, sheets, f"{name}-repeats")


def sizes(folder, sheets):
    """Figures 5 and 12: energy for each pixel by size, and at 64² with orientation."""
    sides = (16, 32, 64, 128, 256)
    row("", *(f"{side}²" for side in sides), "64², turned")
    for name, image in load_samples(folder, varying=True).items():
        plain = [with_energy(image, shape=(side, side)) for side in sides]
        turned = with_energy(image, shape=(64, 64), directional=True)
        row(name, *(each[1] for each in (*plain, turned)))
        save_row(
            [*(each[0].texture for each in (*plain, turned)), np.dstack([turned[0].flow()] * 3)],
            sheets,
            f"{name}-sizes",
        )


def solvers(folder, sheets):
    """Table 2, to 128²."""
    row("", "basic", "improved", "speed-up", "energy ratio")
    for name, image in load_samples(folder, varying=True).items():
        basic, improved = (with_energy(image, shape=SHAPE, solver=solver) for solver in ("basic", "improved"))
        row(name, basic[2], improved[2], basic[2] / improved[2], improved[1] / basic[1])


def painting(folder, sheets):
    """The parallel method: frames of 512² and dabs of 128² in a second, and the speed beside the whole original's.

    The first call includes the analysis, as the paper's times do.
    """
    row("", "frames", "dabs", "ratio", "first call")
    for name, image in load_samples(folder, varying=True).items():
        made = texcore.compact(image)
        control = resized(ndimage.gaussian_filter(made.source_control, (8, 8, 0)), (512, 512))
        dab = np.pad(np.ones(SHAPE, bool), 192)

        def times(compaction, control=control, **options):
            paint = partial(texcore.expand, compaction, control, method="parallel", **options)
            return [timed(paint)[1] for _ in range(9)]

        frames = times(made)
        whole = times(texcore.Compaction(image, made.source_control))
        dabs = times(made, previous=texcore.expand(made, control), changed=dab)
        row(
            name, 1 / np.median(frames), 1 / np.median(dabs), np.median(whole) / np.median(frames), whole[0] / frames[0]
        )


def meshes(folder, sheets):
    """The `statistics` distance of a 128² compaction from its flat texture: made from that, and from a cut atlas."""
    row("", "flat", "on the mesh", "atlas alone")
    for name, image in load_samples(folder, varying=True).items():
        flat = image[-300:, :300]
        text, atlas = cut_and_stretched(flat, curl=2)
        with tempfile.TemporaryDirectory() as scratch:
            (path := Path(scratch, "sheet.obj")).write_text(text)
            on_mesh = texcore.compact(atlas, mesh=path, shape=SHAPE)
        is_painted = (atlas != (255, 0, 255)).any(axis=2)
        made = [texcore.compact(flat, shape=SHAPE), on_mesh, texcore.compact(atlas, valid=is_painted, shape=SHAPE)]
        row(name, *(statistics_distance(each.texture, flat) for each in made))
        save_row([flat, *(each.texture for each in made)], sheets, f"{name}-mesh")


if __name__ == "__main__":
    run_parts(__doc__, rebuilding, additions, terms, repeats, sizes, solvers, painting, meshes)
