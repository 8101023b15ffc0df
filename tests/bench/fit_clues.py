#!/usr/bin/env python3
"""Fit the weights by which edges and repeats are judged, on random holes in some photos.

    python fit_clues.py repeats PHOTOS...    for engines/repeats/advantages.py
    python fit_clues.py edges PHOTOS...      for engines/edges/chances.py, which heeds the repeats: fit those first

The holes are of the scoreboard's kinds, but are not its own. Each counts about equally, whatever it holds.
"""

import argparse
from pathlib import Path

import metrics
import numpy as np
from cases import SETS, draw_hole
from PIL import Image
from scipy.special import expit

from texcore.engines import edges, patchmatch, repeats
from texcore.engines.edges import chances
from texcore.engines.repeats import advantages
from texcore.engines.repeats.blocks import BLOCK, blocks_of
from texcore.engines.repeats.drawing import Trust, draw_repeats
from texcore.engines.repeats.finding import find_repeats
from texcore.imaging.blending import blend
from texcore.imaging.features import project
from texcore.imaging.holes import plan_jobs
from texcore.imaging.scenes import halved, scene_of
from texcore.imaging.source_atlas import chart
from texcore.pipelines.hole_filling import margin_for

ROUNDS = 2


def problems(folders):
    """Each hole's problem, with what the photo really shows."""
    rng = np.random.default_rng(0)
    for path in sorted(path for folder in folders for path in folder.glob("*.jpg")):
        photo = np.asarray(Image.open(path).convert("RGB"), np.float32) / 255
        for kind in SETS["holes"] * ROUNDS:
            mask = draw_hole(kind, photo.shape[:2], rng)
            job = plan_jobs(mask, margin_for)[0]
            hole, truth = mask[job.window].copy(), photo[job.window].copy()
            image = truth * ~hole[..., None]
            problem = patchmatch.prepare(image, hole, chart(image, ~hole), job.depth, patchmatch.Settings())
            yield problem, truth


def perceived(picture, blocks):
    """The scoreboard's features at strides 2, 4 and 8, each as (blocks, places in a block, channels)."""
    rows, columns = blocks.grid_shape
    part = np.pad(picture, ((0, BLOCK), (0, BLOCK), (0, 0)), "edge")[blocks.box].clip(0, 1) * 255
    maps = (
        each.reshape(rows, BLOCK // stride, columns, -1, each.shape[2])
        for stride, each in zip((2, 4, 8), metrics._features(part), strict=False)
    )
    return [
        each[blocks.indices[:, 0], :, blocks.indices[:, 1]].reshape(len(blocks.indices), -1, each.shape[4])
        for each in maps
    ]


def log_errors(ours, real, blocks):
    """Nearly the scoreboard's error, round each block."""

    def statistics(features):
        mean, square = (blocks.smoothed(blocks.smoothed(each.mean(axis=1))) for each in (features, features**2))
        return np.hstack([mean, np.sqrt(np.maximum(square - mean**2, 0))])

    layout = texture = 0
    for first, second in zip(ours, real, strict=True):
        layout += ((metrics._unit(first) - metrics._unit(second)) ** 2).sum(axis=2).mean(axis=1)
        first, second = statistics(first), statistics(second)
        texture += np.linalg.norm(first - second, axis=1) / (np.linalg.norm(first + second, axis=1) + 1e-6)
    return np.log(blocks.smoothed(layout) * texture + 1e-6) / 2


def repeat_samples(problem, photo):
    """How much less the error is with each warp drawn over a fill that follows nothing."""
    settings = repeats.Settings()
    if (found := find_repeats(problem.scene(0), problem.depth, settings)) is None:
        return
    blocks = blocks_of(found)
    image, hole = problem.atlas.pixels, problem.hole
    mosaic, hint = patchmatch.fill(problem, [], patchmatch.Settings(), np.random.default_rng(0))
    plain = image.copy()
    plain[hole] = blend(image, image, ~hole, mosaic, hint, patchmatch.Settings().screening)
    real = perceived(photo, blocks)
    plain_errors = log_errors(perceived(plain, blocks), real, blocks)
    clues = advantages.clues_of(found, blocks, settings)
    is_hidden = hole[
        *np.minimum(
            blocks.indices * BLOCK + BLOCK // 2 + [side.start for side in blocks.box], np.subtract(hole.shape, 1)
        ).T
    ]
    # A warp that is plainly bad is never drawn, so how bad it is does not matter.
    counts = is_hidden[:, None] & (blocks.smoothed(blocks.means[..., -1]) > 0.99) & (clues["near"] < 0.2)
    gained = np.zeros(counts.shape)
    for number in np.flatnonzero(counts.any(axis=0)):
        favoured = np.broadcast_to(np.where(np.arange(len(found.warps)) == number, 1.0, -1.0), counts.shape)
        drawn = plain.copy()
        part = drawn[blocks.box]
        values = draw_repeats(found, blocks, favoured, 0, Trust(20, 0, 20)).values[: len(part), : part.shape[1]]
        colours = (values - problem.projection.offset * values[..., -1:]) @ problem.projection.backward
        part += (colours - part * values[..., -1:]) * hole[blocks.box][..., None]
        gained[:, number] = plain_errors - log_errors(perceived(drawn, blocks), real, blocks)
    yield "WEIGHTS", {name: np.broadcast_to(clue, counts.shape)[counts] for name, clue in clues.items()}, gained[counts]


def edge_samples(problem, photo):
    """How much of each edge the photo really has."""
    truth = scene_of(project(photo, problem.projection), np.ones(problem.hole.shape, bool))
    scene = problem.scene(0)
    opinions = repeats.continue_repeats(scene, problem.depth, repeats.Settings()) or [None, None]
    for opinion in opinions:
        found = edges.find_edges(scene, edges.Settings())
        if len(found.courses):
            owners, along = found.stations()
            clues = chances.clues_of(scene, found, opinion)
            shown, seen = chances.likeness(truth.pixels, (0, 0), found, owners, along).T
            for name, is_joined in (("JOINED_WEIGHTS", True), ("ALONE_WEIGHTS", False)):
                counts = (found.courses["is_joined"][owners] == is_joined) & (seen > 0) & (clues["longer"] > np.log(12))
                yield name, {key: clue[counts] for key, clue in clues.items()}, shown[counts]
        scene, truth = halved(scene), halved(truth)


def fit(clues, outcomes, weights, *, is_logistic):
    """Newton's method, with a little ridge. For a linear model its first step is the answer."""
    solution = np.zeros(clues.shape[1])
    ridge = 1e-4 * weights.sum() * np.eye(len(solution))
    for _ in range(12):
        predicted = expit(clues @ solution) if is_logistic else clues @ solution
        slopes = weights * predicted * (1 - predicted) if is_logistic else weights
        gradient = clues.T @ (weights * (outcomes - predicted)) - ridge @ solution
        solution += np.linalg.solve((clues.T * slopes) @ clues + ridge, gradient)
    spread = np.average((outcomes - np.average(outcomes, weights=weights)) ** 2, weights=weights)
    return solution, 1 - np.average((outcomes - predicted) ** 2, weights=weights) / spread


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", choices=("repeats", "edges"))
    parser.add_argument("photos", type=Path, nargs="+")
    args = parser.parse_args()
    sample, module = (repeat_samples, advantages) if args.model == "repeats" else (edge_samples, chances)
    tables = {}
    for problem, truth in problems(args.photos):
        for name, clues, outcomes in sample(problem, truth):
            weights = np.full(len(outcomes), 1 / (len(outcomes) + 300))
            used = [clues[key] for key in getattr(module, name)]
            tables.setdefault(name, []).append(np.column_stack([*used, outcomes, weights]))
    for name, parts in tables.items():
        table = np.concatenate(parts)
        solution, explained = fit(table[:, :-2], table[:, -2], table[:, -1], is_logistic=args.model == "edges")
        print(f"# {len(table)} samples; {explained:.0%} of their variance explained")
        print(name, "=", dict(zip(getattr(module, name), solution.round(2).tolist(), strict=True)))


if __name__ == "__main__":
    main()
