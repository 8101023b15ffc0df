#!/usr/bin/env python3
"""Fit the weights by which edges and repeats are judged, on random holes in some photos.

    python fit_priors.py repeats PHOTOS...    prints engines/repeats/weights.py
    python fit_priors.py edges PHOTOS...      prints engines/edges/weights.py. Edges use the repeats, so fit those first

The holes are of the kinds that heal.py scores, but are not the same. Each counts about equally, whatever it holds.
"""

import argparse
from pathlib import Path

import numpy as np
from harness import metrics
from harness.cases import SETS, draw_hole
from PIL import Image

from texcore.engines import edges, patchmatch, repeats
from texcore.engines.edges import probabilities
from texcore.engines.repeats import gains as warp_gains
from texcore.engines.repeats.blocks import BLOCK, blocks_of
from texcore.engines.repeats.drawing import Weighting, draw_repeats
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
GAIN_RANGE = (-0.7, 1.2)  # a warp that is worse than this is never drawn, so how much worse does not matter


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
    """The features of `metrics` at strides 2, 4 and 8, and the colours at 4: each (blocks, places, channels)."""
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
    """The (blocks, 2) log errors round each block: nearly that of `metrics`, and that of its broad shapes."""

    def statistics(features):
        mean, square = (blocks.smoothed(blocks.smoothed(each.mean(axis=1))) for each in (features, features**2))
        return np.hstack([mean, np.sqrt(np.maximum(square - mean**2, 0))])

    structure = texture = 0
    for first, second in zip(ours[:-1], real[:-1], strict=True):
        structure += ((metrics._unit(first) - metrics._unit(second)) ** 2).sum(axis=2).mean(axis=1)
        first, second = statistics(first), statistics(second)
        texture += np.linalg.norm(first - second, axis=1) / (np.linalg.norm(first + second, axis=1) + 1e-6)
    squares = ((ours[-1] - real[-1]) ** 2).sum(axis=2).mean(axis=1)
    return np.log(np.column_stack([blocks.smoothed(structure) * texture + 1e-6, blocks.smoothed(squares) + 30])) / 2


def repeat_samples(problem, photo):
    """Training samples: each warp's gain when it is drawn over a fill that follows no prior."""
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
        values = draw_repeats(found, blocks, favoured, 0, Weighting(20, 0, 20)).values[: len(part), : part.shape[1]]
        colours = (values - problem.projection.offset * values[..., -1:]) @ problem.projection.backward
        part += (colours - part * values[..., -1:]) * hole[blocks.box][..., None]
        gains[:, number] = plain_errors - log_errors(perceived(drawn, blocks), real, blocks)
    features = warp_gains.network_features(found, blocks, settings)
    inputs = {name: np.broadcast_to(feature, counts.shape)[counts] for name, feature in features.items()}
    yield "GAINS", inputs, gains[counts].clip(*GAIN_RANGE)


def edge_samples(problem, photo):
    """Training samples: how much of each edge the photo really has."""
    truth = scene_of(project(photo, problem.projection), np.ones(problem.hole.shape, bool))
    scene = problem.scene(0)
    survey = edges.survey(scene, edges.Settings())
    repeated = find_repeated(survey, ANALYSES["balanced"])
    for level, (own_scene, found) in enumerate(zip(*survey, strict=True)):
        if not len(found.paths):
            continue
        owners, along = found.sample_points()
        features = probabilities.network_features(own_scene, level, found, repeated and repeated.reference)
        real = halved(truth) if level else truth
        shown, seen = probabilities.likeness(real.pixels, (0, 0), 0, found, owners, along).T
        for name, is_joined, unused in (("JOINED", True, OF_ALONE), ("ALONE", False, OF_JOINED)):
            counts = (found.paths["is_joined"][owners] == is_joined) & (seen > 0) & (features["longer"] > np.log(10))
            inputs = {key: feature[counts] for key, feature in features.items() if key not in unused}
            yield name, inputs, shown[counts, None]


def fit_network(features, outcomes, weights):
    """The two layers, fitted by least squares with Adam. A constant is the first input and the first hidden unit."""
    features = np.column_stack([np.ones(len(features)), features])
    rng = np.random.default_rng(0)
    scaling = np.diag(np.r_[1, 1 / features[:, 1:].std(axis=0)])
    scaling[0, 1:] = -features[:, 1:].mean(axis=0) * np.diag(scaling)[1:]
    scaled = features @ scaling
    layers = [
        rng.normal(0, 0.2, (features.shape[1], HIDDEN_UNITS)),
        rng.normal(0, 0.05, (1 + HIDDEN_UNITS, outcomes.shape[1])),
    ]
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    shares = weights.astype(float) / weights.astype(float).sum()
    for step, batch in enumerate(rng.choice(len(features), (STEPS, BATCH), p=shares)):
        hidden = np.column_stack([np.ones(BATCH), np.maximum(scaled[batch] @ layers[0], 0)])
        errors = (hidden @ layers[1] - outcomes[batch]) / BATCH
        gradients = scaled[batch].T @ (errors @ layers[1].T * (hidden > 0))[:, 1:], hidden.T @ errors
        for layer, gradient, mean, square in zip(layers, gradients, means, squares, strict=True):
            gradient[1:] += DECAY * layer[1:]
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            layer -= 0.005 * (1 - step / STEPS) * mean / (np.sqrt(square) + 1e-8)
    return np.column_stack([np.eye(features.shape[1])[0], scaling @ layers[0]]), layers[1]


def weights_module(tables):
    def row(values):
        return tuple((values.round(3) + 0).tolist())

    lines = ['"""Fitted weights, printed by tests/bench/fit_priors.py."""', ""]
    lines += ["from ...imaging.priors.networks import Network", ""]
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
    """For each model: the features' names, and the samples' features, outcomes and weights."""
    names, parts = {}, {}
    for model, features, outcomes in samples:
        names[model] = list(features)
        weights = np.full(len(outcomes), 1 / (len(outcomes) + 300))
        parts.setdefault(model, []).append((np.column_stack(list(features.values())), outcomes, weights))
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
