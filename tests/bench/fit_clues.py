#!/usr/bin/env python3
"""Fit the weights by which edges and repeats are judged, on random holes in some photos.

    python fit_clues.py repeats PHOTOS...    prints engines/repeats/weights.py
    python fit_clues.py edges PHOTOS...      prints engines/edges/weights.py. Edges heed the repeats, so fit those first

The holes are of the scoreboard's kinds, but are not its own. Each counts about equally, whatever it holds.
"""

import argparse
from pathlib import Path

import metrics
import numpy as np
from cases import SETS, draw_hole
from PIL import Image

from texcore.engines import edges, patchmatch, repeats
from texcore.engines.edges import chances
from texcore.engines.repeats import advantages
from texcore.engines.repeats.blocks import BLOCK, blocks_of
from texcore.engines.repeats.drawing import Trust, draw_repeats
from texcore.engines.repeats.finding import find_repeats
from texcore.imaging.blending import blend
from texcore.imaging.matching.features import project
from texcore.imaging.matching.source_atlas import chart
from texcore.imaging.priors.scenes import halved, scene_of
from texcore.pipelines.filling.hole_filling import margin_for
from texcore.pipelines.filling.holes import plan_jobs
from texcore.pipelines.filling.priors import ANALYSES, find_repeated

HIDDEN_UNITS = 11
STEPS = 4000
BATCH = 512
DECAY = 3e-3
OF_JOINED = ("level", "cost", "misalignment", "shape", "colour", "bend", "shorter")
OF_ALONE = ("beyond", "leaves_picture", "comes_out", "drift", "share")
GAINS = (-0.7, 1.2)  # a warp that is worse than this is never drawn, so how much worse does not matter


def problems(folders, rounds, rng):
    """Each hole's problem, with what the photo really shows."""
    for path in sorted(path for folder in folders for path in folder.glob("*.jpg")):
        photo = np.asarray(Image.open(path).convert("RGB"), np.float32) / 255
        for kind in SETS["holes"] * rounds:
            mask = draw_hole(kind, photo.shape[:2], rng)
            job = plan_jobs(mask, margin_for)[0]
            hole, truth = mask[job.window].copy(), photo[job.window].copy()
            image = truth * ~hole[..., None]
            yield patchmatch.prepare(image, hole, chart(image, ~hole), job.depth, patchmatch.Settings()), truth


def perceived(picture, blocks):
    """The scoreboard's features at strides 2, 4 and 8, and the colours at 4: each (blocks, places, channels)."""
    rows, columns = blocks.grid_shape
    part = np.pad(picture, ((0, BLOCK), (0, BLOCK), (0, 0)), "edge")[blocks.box].clip(0, 1) * 255
    colours = part.reshape(2 * rows, 4, 2 * columns, 4, -1).mean(axis=(1, 3))
    by_block = []
    for each in (*metrics._features(part)[:3], colours):
        squares = each.reshape(rows, len(each) // rows, columns, -1, each.shape[2])
        chosen = squares[blocks.indices[:, 0], :, blocks.indices[:, 1]]
        by_block.append(chosen.reshape(len(chosen), -1, each.shape[2]))
    return by_block


def log_errors(ours, real, blocks):
    """(blocks, 2): nearly the scoreboard's error round each block, and the error of its broad shapes."""

    def statistics(features):
        mean, square = (blocks.smoothed(blocks.smoothed(each.mean(axis=1))) for each in (features, features**2))
        return np.hstack([mean, np.sqrt(np.maximum(square - mean**2, 0))])

    layout = texture = 0
    for first, second in zip(ours[:-1], real[:-1], strict=True):
        layout += ((metrics._unit(first) - metrics._unit(second)) ** 2).sum(axis=2).mean(axis=1)
        first, second = statistics(first), statistics(second)
        texture += np.linalg.norm(first - second, axis=1) / (np.linalg.norm(first + second, axis=1) + 1e-6)
    squares = ((ours[-1] - real[-1]) ** 2).sum(axis=2).mean(axis=1)
    return np.log(np.column_stack([blocks.smoothed(layout) * texture + 1e-6, blocks.smoothed(squares) + 30])) / 2


def repeat_samples(problem, photo):
    """How much less the errors are with each warp drawn over a fill that follows nothing."""
    settings = repeats.Settings()
    if (found := find_repeats(problem.scene(0), problem.depth, settings)) is None:
        return
    blocks = blocks_of(found)
    image, hole = problem.atlas.pixels, problem.hole
    mosaic, hint = patchmatch.fill(problem, [], None, patchmatch.Settings(), np.random.default_rng(0))
    plain = image.copy()
    plain[hole] = blend(image, image, ~hole, mosaic, hint, patchmatch.Settings().screening)
    real = perceived(photo, blocks)
    plain_errors = log_errors(perceived(plain, blocks), real, blocks)
    middles = blocks.indices * BLOCK + BLOCK // 2 + [side.start for side in blocks.box]
    is_hidden = hole[*np.minimum(middles, np.subtract(hole.shape, 1)).T]
    known = blocks.means[..., -1]
    counts = is_hidden[:, None] & (known > 0.99) & (blocks.smoothed(known) > 0.8)
    gains = np.zeros((*counts.shape, 2))
    for number in np.flatnonzero(counts.any(axis=0)):
        favoured = np.broadcast_to(np.where(np.arange(len(found.warps)) == number, 1.0, -1.0), counts.shape)
        drawn = plain.copy()
        part = drawn[blocks.box]
        values = draw_repeats(found, blocks, favoured, 0, Trust(20, 0, 20)).values[: len(part), : part.shape[1]]
        colours = (values - problem.projection.offset * values[..., -1:]) @ problem.projection.backward
        part += (colours - part * values[..., -1:]) * hole[blocks.box][..., None]
        gains[:, number] = plain_errors - log_errors(perceived(drawn, blocks), real, blocks)
    clues = advantages.clues_of(found, blocks, settings)
    yield (
        "ADVANTAGES",
        {name: np.broadcast_to(clue, counts.shape)[counts] for name, clue in clues.items()},
        gains[counts].clip(*GAINS),
    )


def edge_samples(problem, photo):
    """How much of each edge the photo really has."""
    truth = scene_of(project(photo, problem.projection), np.ones(problem.hole.shape, bool))
    scene = problem.scene(0)
    survey = edges.survey(scene, edges.Settings())
    repeated = find_repeated(survey, ANALYSES["balanced"])
    for level, (own_scene, found) in enumerate(zip(*survey, strict=True)):
        if not len(found.courses):
            continue
        owners, along = found.stations()
        clues = chances.clues_of(own_scene, level, found, repeated and repeated.opinion)
        shown, seen = chances.likeness((halved(truth) if level else truth).pixels, (0, 0), 0, found, owners, along).T
        for name, is_joined, unused in (("JOINED", True, OF_ALONE), ("ALONE", False, OF_JOINED)):
            counts = (found.courses["is_joined"][owners] == is_joined) & (seen > 0) & (clues["longer"] > np.log(10))
            yield name, {key: clue[counts] for key, clue in clues.items() if key not in unused}, shown[counts, None]


def fit_network(clues, outcomes, weights):
    """Least squares by Adam. A constant is put before the clues, and is the first hidden unit too."""
    clues = np.column_stack([np.ones(len(clues)), clues])
    rng = np.random.default_rng(0)
    scaling = np.diag(np.r_[1, 1 / clues[:, 1:].std(axis=0)])
    scaling[0, 1:] = -clues[:, 1:].mean(axis=0) * np.diag(scaling)[1:]
    scaled = clues @ scaling
    layers = [
        rng.normal(0, 0.2, (clues.shape[1], HIDDEN_UNITS)),
        rng.normal(0, 0.05, (1 + HIDDEN_UNITS, outcomes.shape[1])),
    ]
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    shares = weights.astype(float) / weights.astype(float).sum()
    for step, batch in enumerate(rng.choice(len(clues), (STEPS, BATCH), p=shares)):
        hidden = np.column_stack([np.ones(BATCH), np.maximum(scaled[batch] @ layers[0], 0)])
        errors = (hidden @ layers[1] - outcomes[batch]) / BATCH
        gradients = scaled[batch].T @ (errors @ layers[1].T * (hidden > 0))[:, 1:], hidden.T @ errors
        for layer, gradient, mean, square in zip(layers, gradients, means, squares, strict=True):
            gradient[1:] += DECAY * layer[1:]
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            layer -= 0.005 * (1 - step / STEPS) * mean / (np.sqrt(square) + 1e-8)
    return np.column_stack([np.eye(clues.shape[1])[0], scaling @ layers[0]]), layers[1]


def weights_module(tables):
    def row(values):
        return tuple((values.round(3) + 0).tolist())

    lines = ['"""As tests/bench/fit_clues.py prints them."""', "", "from ...imaging.networks import Network", ""]
    for model, (names, *table) in tables.items():
        hidden, outputs = fit_network(*table)
        is_alive = np.abs(outputs).max(axis=1) > 1e-3
        rows = (
            f'        "{name}": {row(values)},'
            for name, values in zip(["constant", *names], hidden[:, is_alive], strict=True)
        )
        lines += [f"{model} = Network(", "    hidden={", *rows, "    },"]
        lines += ["    outputs=(", *(f"        {row(values)}," for values in outputs[is_alive].T), "    ),", ")"]
    return "\n".join(lines)


def tabulated(samples):
    """For each model: the clues' names, and the samples' clues, outcomes and weights."""
    names, parts = {}, {}
    for model, clues, outcomes in samples:
        names[model] = list(clues)
        weights = np.full(len(outcomes), 1 / (len(outcomes) + 300))
        parts.setdefault(model, []).append((np.column_stack(list(clues.values())), outcomes, weights))
    return {model: (names[model], *map(np.concatenate, zip(*parts[model], strict=True))) for model in parts}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", choices=("repeats", "edges"))
    parser.add_argument("photos", type=Path, nargs="+")
    args = parser.parse_args()
    sample, rounds = (repeat_samples, 1) if args.model == "repeats" else (edge_samples, 4)
    tables = tabulated(
        each
        for problem, photo in problems(args.photos, rounds, np.random.default_rng(0))
        for each in sample(problem, photo)
    )
    print(weights_module(tables))


if __name__ == "__main__":
    main()
