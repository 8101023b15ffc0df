"""Train the network that gives a surface's heights on one core, and write its weights into the package.

PYTHONPATH=.:tests python -m training.train_relief [--seed N] [--pictures FOLDER]
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional
from training.network import UNet, schedules_for
from training.surfaces import laid, listed_materials, photographed, scanned

from texcore.imaging.unet import features_of

ROOT = Path(__file__).parents[2]
STEPS = 11_000
BATCH, SIDE = 6, 160
LAID_COUNT, LAID_SHARE = 700, 0.25
SPACINGS = (1, 2, 4, 8)  # pixels, over which slopes are compared
ERROR_WEIGHT = 0.6


def loss_of(found, truths):
    """How far the slopes are from the true ones: mostly in their pattern, as a photo says little of their size."""
    total = 0
    for spacing in SPACINGS:
        ours, theirs = (_slopes(functional.avg_pool2d(each[:, None], spacing)) / spacing for each in (found, truths))
        size = theirs.square().mean(1).sqrt() + 0.01
        likeness = (ours * theirs).mean(1) / ((ours.square().mean(1) + 1e-5).sqrt() * size)
        total = total + 1 - likeness + ERROR_WEIGHT * (ours - theirs).square().mean(1).add(1e-6).sqrt() / (size + 0.1)
    return total.mean() / len(SPACINGS)


def _slopes(heights):
    return torch.cat([heights.diff(dim=2).flatten(1), heights.diff(dim=3).flatten(1)], dim=1)


def train(network, scans, rng):
    walls = [laid(rng, scans) for _ in range(LAID_COUNT)]
    scans = [size for scan in scans for size in scan]
    steppers = schedules_for(network, 0.006, STEPS)
    total = 0
    for step in range(1, STEPS + 1):
        kinds = [walls if rng.random() < LAID_SHARE else scans for _ in range(BATCH)]
        seen = [photographed(kind[rng.integers(len(kind))], SIDE, rng) for kind in kinds]
        features = torch.from_numpy(np.stack([features_of(each.colours) for each in seen])).permute(0, 3, 1, 2)
        loss = loss_of(network(features), torch.from_numpy(np.stack([each.heights for each in seen])))
        network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2)
        for each in steppers:
            each.step()
        total += loss.item()
        if step % 500 == 0:
            print(f"step {step}: the loss is {total / 500:.4f}", flush=True)
            np.savez(ROOT / "texcore/engines/relief/weights.npz", **network.arrays())
            total = 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--pictures", type=Path, default=ROOT / ".pictures")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(arguments.seed)
    network = UNet().to(memory_format=torch.channels_last)
    torch.nn.init.zeros_(network.answer.bias)
    materials = listed_materials(arguments.pictures, held_out=False)
    train(network, [scanned(colour, normal) for _, colour, normal in materials], np.random.default_rng(arguments.seed))
