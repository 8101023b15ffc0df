#!/usr/bin/env python3
"""The comparisons of Wei et al. 2008, and the speed of painting.

python compactions.py TEXTURES [--sheets OUT]
"""

from functools import partial
from unittest import mock

import numpy as np
from metrics import measure
from shared import load_samples, resized, row, run_parts, save_row, timed

import texcore
from texcore.engines import inverse
from texcore.engines.inverse import inverse_m_step
from texcore.engines.inverse.state import Weights
from texcore.tools.guided.compact import _SETTINGS

SHAPE = (128, 128)


def with_energy(image, **options):
    """The compaction, its energy and its seconds."""
    solutions = []
    solve = inverse.compact
    with mock.patch.object(inverse, "compact", lambda *given: solutions.append(solve(*given)) or solutions[-1]):
        made, seconds = timed(texcore.compact, image, **options)
    return made, solutions[0].energy / 64, seconds


def best_crop(image, control):
    """Of the crops on a grid, the one in which the image's neighbourhoods, with their controls, are best matched."""
    both = np.dstack([image, control]).astype(np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(both, (8, 8), (0, 1))[..., ::2, ::2]
    wanted = windows[::12, ::12].reshape(-1, 96)
    errors = {}
    for y, x in np.ndindex((len(image) - 128) // 32 + 1, (image.shape[1] - 128) // 32 + 1):
        offered = windows[32 * y : 32 * y + 121 : 3, 32 * x : 32 * x + 121 : 3].reshape(-1, 96)
        errors[32 * y, 32 * x] = ((wanted - offered[inverse_m_step.nearest(wanted, offered)]) ** 2).sum()
    y, x = min(errors, key=errors.get)
    return texcore.Compaction(image[y : y + 128, x : x + 128], control[y : y + 128, x : x + 128])


def rebuilding(folder, sheets):
    """Figures 2 and 6: the scoreboard's error of the original rebuilt from 128², with no colour adaptation.

    The last three are the paper's energy alone, without the sharpening that follows it by default.
    """
    row("", "compaction", "best crop", "downscaled", "both terms", "inverse only", "forward only")
    for name, image in load_samples(folder, varying=True).items():
        made = texcore.compact(image, shape=SHAPE)
        control = made.source_control
        swatches = [made, best_crop(image, control), texcore.Compaction(resized(image, SHAPE), resized(control, SHAPE))]
        for weights in (Weights(), Weights(1, 0), Weights(0, 1)):
            papers = _SETTINGS["balanced"]._replace(weights=weights, sharpens=False)
            with mock.patch.dict(_SETTINGS, balanced=papers):
                swatches.append(texcore.compact(image, shape=SHAPE))
        results = [texcore.expand(each, control, adaptation="none") for each in swatches]
        row(name, *(measure(each, image, np.ones(image.shape[:2], bool))["error"] for each in results))
        panels = [
            np.vstack([np.pad(one.texture, ((0, 4), (0, image.shape[1] - 128), (0, 0))), result])
            for one, result in zip(swatches, results, strict=True)
        ]
        save_row([np.pad(image, ((132, 0), (0, 0), (0, 0))), *panels], sheets, name)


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
    """The parallel method: frames of 512² and dabs of 128² in a second, and the speed beside the whole original's."""
    row("", "frames", "dabs", "ratio")
    for name, image in load_samples(folder, varying=True).items():
        made = texcore.compact(image, shape=SHAPE)
        control = resized(made.source_control, (512, 512))
        dab = np.pad(np.ones(SHAPE, bool), 192)

        def rate(compaction, control=control, **options):
            paint = partial(texcore.expand, compaction, control, method="parallel", **options)
            return 1 / np.median([timed(paint)[1] for _ in range(9)])

        frames = rate(made)
        whole = rate(texcore.Compaction(image, made.source_control))
        row(name, frames, rate(made, previous=texcore.expand(made, control), changed=dab), frames / whole)


if __name__ == "__main__":
    run_parts(__doc__, rebuilding, sizes, solvers, painting)
