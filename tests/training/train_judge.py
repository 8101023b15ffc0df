"""Train the fill's judge, and write its weights into the package. Lessons are made on all cores, and learned on one.

PYTHONPATH=.:tests python -m training.train_judge [--seed N] [--pictures FOLDER]
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from training import holed_scenes
from training.judge_network import Judge, losses
from training.lessons import lesson
from training.network import Muon
from training.pictures import Pictures

from texcore.engines.judge.network import WEIGHTS
from texcore.runtime.threads import parallel_map

SCENES = 4000
HOLES = 3  # in each scene
STEPS = 32_000
BATCH = 3
RATE = 0.005
HELD = 6  # every so many photos are left for choosing settings
FLOOR = 0.15  # added to a hole's loss before its log is taken, by which easy holes count as much as hard ones


def make_lessons(photos, seed):
    def of_scene(number):
        rng = np.random.default_rng([seed, number])
        photo = holed_scenes.scene(rng, photos)
        return [lesson(rng, photo) for _ in range(HOLES)]

    return [each for some in parallel_map(of_scene, range(SCENES)) for each in some if each]


def losses_on(network, taught, rng):
    """The losses on one lesson. Some proposals may be left out, as the settings leave them out."""
    is_kept = rng.random(len(taught.kinds)) < rng.choice([0.8, 1], p=[0.3, 0.7])
    is_kept[[0, -1]] = True
    kinds = torch.from_numpy(taught.kinds[is_kept])
    clues, likeness = floats(taught.clues[:, is_kept]), floats(taught.likeness[:, is_kept][:, :, is_kept])
    answers = network(clues, likeness, kinds, torch.from_numpy(taught.neighbours).long())
    pixels, truth = by_lane(taught.pixels[:, is_kept]), by_lane(taught.truth)[:, :3]
    return torch.stack(losses(answers[taught.inner], pixels, truth, floats(taught.hole).flatten(1)))


def floats(array):
    return torch.from_numpy(np.ascontiguousarray(array)).float()


def by_lane(blocks):
    return floats(np.moveaxis(blocks, -1, -3)).flatten(-2)


def train(network, lessons, rng):
    matrices = [layer.weight for layer in (*network.layers, *network.overall)]
    others = [each for each in network.parameters() if all(each is not matrix for matrix in matrices)]
    optimisers = Muon(matrices, RATE), torch.optim.Adam(others, RATE * 3 / 7)
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(each, lambda step: min((step + 1) / 30, 1 - step / STEPS))
        for each in optimisers
    ]
    totals = torch.zeros(2)
    for step in range(1, STEPS + 1):
        network.zero_grad()
        for number in rng.integers(len(lessons), size=BATCH):
            verdict, prediction = each_loss = losses_on(network, lessons[number], rng)
            ((verdict + FLOOR).log() + 2 * prediction).backward()
            totals += each_loss.detach() / BATCH
        torch.nn.utils.clip_grad_norm_(network.parameters(), 3)
        for each in (*optimisers, *schedules):
            each.step()
        if step % 1000 == 0:
            print(f"step {step}: the losses are {(totals / 1000).numpy().round(4)}", flush=True)
            totals.zero_()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--pictures", type=Path, default=Path(__file__).parents[2] / ".pictures")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(arguments.seed)
    photos = [photo for number, photo in enumerate(Pictures.kept_in(arguments.pictures).photos) if number % HELD]
    torch.set_flush_denormal(True)
    network = Judge()
    train(network, make_lessons(photos, arguments.seed), np.random.default_rng(arguments.seed))
    np.savez(WEIGHTS, **network.arrays())
