"""Train the finder of dust or of wires on one core, and write its weights into the package.

PYTHONPATH=.:tests python -m training.train dust|wires [--seed N] [--pictures FOLDER]
"""

import argparse
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch.nn import functional
from training import dusty_scenes, wired_scenes
from training.network import UNet, schedules_for
from training.pens import SIDE
from training.pictures import Pictures

from texcore.imaging.unet import features_of

ROOT = Path(__file__).parents[2]
REMEMBERED = 4000  # scenes
# The side of a crop, and how many new and remembered scenes a step takes. Small crops teach faster, but no context.
SMALL, WHOLE = (96, 1, 11), (SIDE, 2, 4)
ANY_WAY, UPRIGHT = (0, 0, 0, 1, 2, 3), (0,)  # quarter turns: scans lie any way round, but masts stand


class Round(NamedTuple):
    scene: Callable
    turns: tuple
    steps: int
    rate: float = 0.007
    halves: tuple = (SMALL, WHOLE)
    slant: float = 0
    caution: float = 1  # how much more a false find counts


ROUNDS = {
    "dust": [
        Round(dusty_scenes.scene, ANY_WAY, 40_000),
        Round(dusty_scenes.scene_with_less_grain, ANY_WAY, 7_000, rate=0.002, halves=(WHOLE, WHOLE), slant=0.2),
        Round(dusty_scenes.scene_with_stray_dots, ANY_WAY, 2_800, rate=0.001, halves=(WHOLE, WHOLE), slant=0.2),
    ],
    "wires": [
        Round(wired_scenes.scene, UPRIGHT, 24_000),
        Round(wired_scenes.scene, UPRIGHT, 10_000, rate=0.003, halves=(WHOLE, WHOLE), slant=0.6, caution=2.5),
    ],
}


class Memory:
    """Recent scenes. Those that were answered worst come again soonest, since most of any scene is easy."""

    def __init__(self):
        self.scenes, self.losses = deque(maxlen=REMEMBERED), deque(maxlen=REMEMBERED)

    def batch(self, new, again, rng):
        self.scenes.extend(new)
        self.losses.extend([0.01] * len(new))
        chances = np.sqrt(self.losses)
        return [*range(-len(new), 0), *rng.choice(len(chances), again, p=chances / chances.sum())]


def tensors(scenes, side, turns, rng):
    """The features, truths and weights of a crop of each scene, mirrored and turned at random."""
    batch = []
    for scene in scenes:
        step, turn = rng.choice([-1, 1]), rng.choice(turns)
        box = tuple(slice(start, start + side) for start in rng.integers(SIDE - side + 1, size=2))
        picture, truth, weights = (np.rot90(each[box][:, ::step], turn).copy() for each in scene)
        batch.append((features_of(picture), np.float32(truth), weights))
    features, truths, weights = (torch.from_numpy(np.stack(each)) for each in zip(*batch, strict=True))
    return features.permute(0, 3, 1, 2), truths, weights


def train(network, lesson, pictures, rng):
    memory, pictures, steps = Memory(), pictures._replace(slant=lesson.slant), lesson.steps
    steppers = schedules_for(network, lesson.rate, steps)
    total = 0
    for step in range(1, steps + 1):
        side, new, again = lesson.halves[2 * step > steps]
        chosen = memory.batch([lesson.scene(rng, pictures) for _ in range(new)], again, rng)
        features, truths, weights = tensors([memory.scenes[number] for number in chosen], side, lesson.turns, rng)
        weights = torch.where(truths > 0, weights, lesson.caution * weights)
        logits = network(features)
        losses = functional.binary_cross_entropy_with_logits(logits, truths, weights, reduction="none").mean((1, 2))
        network.zero_grad()
        (100 * losses.mean()).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 5)
        for each in steppers:
            each.step()
        for number, loss in zip(chosen, losses.tolist(), strict=True):
            memory.losses[number] = (memory.losses[number] + loss) / 2
        total += losses[:new].mean().item()
        if step % 1000 == 0:
            print(f"step {step}: the loss on new scenes is {total / 1000:.5f}", flush=True)
            total = 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("finder", choices=ROUNDS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--pictures", type=Path, default=ROOT / ".pictures")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(arguments.seed)
    network, pictures = UNet().to(memory_format=torch.channels_last), Pictures.kept_in(arguments.pictures)
    for number, lesson in enumerate(ROUNDS[arguments.finder]):
        train(network, lesson, pictures, np.random.default_rng(arguments.seed + number))
        network.half().float()  # each round begins from weights as they are stored
    np.savez(ROOT / f"texcore/engines/{arguments.finder}/weights.npz", **network.arrays())
