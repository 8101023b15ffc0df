"""The judge's network: convolutions over the blocks, with the same weights for every proposal.

In each layer, a proposal's block reads itself, four of its neighbours, the proposal's mean over all blocks, the
proposals that it is like there, and the strongest signals of all of them. So their number and order do not matter.
`tests/training` trains it.
"""

from functools import cache
from pathlib import Path

import numpy as np

from ...imaging.priors.proposals import BLOCK, Blocks
from ...runtime.kernels import float32, inlined, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import load, maximum, multiply_add, splat, store
from .clues import CLUES, Hearing

WEIGHTS = Path(__file__).with_name("weights.npz")
WIDTH = 32
HALF = WIDTH // 2  # neighbours read the first half of a block's channels, and other proposals the second
INPUTS = WIDTH + 6 * HALF
STEPS = ((0, 1), (2, 2), (0, 6), (0, 2), (1, 1))  # in each layer, to a neighbour; the others lie round in turn
ANSWERS = 2
_CHUNK = 1000  # blocks times proposals


@cache
def _weights() -> dict[str, np.ndarray]:
    with np.load(WEIGHTS) as file:
        return {name: file[name].astype(np.float32, order="C") for name in file.files}


def neighbours_of(blocks: Blocks) -> np.ndarray:
    """The (layers, blocks, 4) numbers of the blocks that each reads, or -1."""
    steps = np.array([[(y, x), (x, -y), (-y, -x), (-x, y)] for y, x in STEPS])
    return blocks.at(blocks.corners[:, None] + BLOCK * steps[:, None])


def answers(hearing: Hearing, neighbours: np.ndarray) -> np.ndarray:
    """(blocks, proposals, ANSWERS): a score, and the error to be expected."""
    weights = _weights()
    count, proposals = hearing.clues.shape[:2]
    state, following = np.zeros((2, count + 1, proposals, WIDTH), np.float32)  # the last block stands for none
    entries = weights["entries"][hearing.kinds], weights["entry_biases"][hearing.kinds]
    _enter(hearing.clues, *entries, state)
    parts = hearing.covers / (hearing.covers.sum(axis=0) + 1)

    def run_layer(layer: int, biases: np.ndarray, start: int, stop: int) -> None:
        inputs = np.zeros((proposals + 2, INPUTS), np.float32)
        own = neighbours[layer], weights["layers"][layer], biases
        _convolve(state, hearing.likeness, *own, inputs, following, start, stop)

    for layer in range(len(STEPS)):
        means = np.einsum("bp,bpc->pc", parts, state[:count])
        biases = np.einsum("pc,cw->pw", means, weights["overall"][layer]) + weights["biases"][layer]
        in_chunks(run_layer, count, _CHUNK // proposals + 1, layer, biases)
        state, following = following, state
    return np.asarray(np.einsum("bpc,ac->bpa", state[:count], weights["answers"]) + weights["answer_biases"])


@kernel
def _enter(clues: np.ndarray, weights: np.ndarray, biases: np.ndarray, state: np.ndarray) -> None:
    """The first layer, which has weights of its own for each kind of proposal."""
    proposals = clues.shape[1]
    for block in range(len(clues)):
        for number in range(proposals):
            total = load(biases, number * WIDTH, WIDTH)
            for clue in range(CLUES):
                value = load(clues, (block * proposals + number) * CLUES + clue, 1)[0]
                total = multiply_add(splat(value, WIDTH), load(weights, (number * CLUES + clue) * WIDTH, WIDTH), total)
            store(state, (block * proposals + number) * WIDTH, maximum(total, splat(float32(0), WIDTH)))


@kernel
def _convolve(
    state: np.ndarray,
    likeness: np.ndarray,
    neighbours: np.ndarray,
    weights: np.ndarray,
    biases: np.ndarray,
    inputs: np.ndarray,
    following: np.ndarray,
    start: int,
    stop: int,
) -> None:
    proposals = state.shape[1]
    for block in range(start, stop):
        _gather(state, likeness, neighbours, block, inputs)
        for first in range(0, proposals, 3):  # three sums fill the registers of AVX2
            one = two = three = splat(float32(0), WIDTH)
            for tap in range(INPUTS):
                weight = load(weights, tap * WIDTH, WIDTH)
                one = multiply_add(splat(load(inputs, first * INPUTS + tap, 1)[0], WIDTH), weight, one)
                two = multiply_add(splat(load(inputs, (first + 1) * INPUTS + tap, 1)[0], WIDTH), weight, two)
                three = multiply_add(splat(load(inputs, (first + 2) * INPUTS + tap, 1)[0], WIDTH), weight, three)
            for number, total in ((first, one), (first + 1, two), (first + 2, three)):
                if number < proposals:
                    at = (block * proposals + number) * WIDTH
                    value = load(state, at, WIDTH) + total + load(biases, number * WIDTH, WIDTH)
                    store(following, at, maximum(value, splat(float32(0), WIDTH)))


@inlined
def _gather(state: np.ndarray, likeness: np.ndarray, neighbours: np.ndarray, block: int, inputs: np.ndarray) -> None:
    """Write a row of `inputs` for each proposal."""
    proposals = state.shape[1]
    here = block * proposals * WIDTH
    strongest = splat(float32(0), HALF)
    for number in range(proposals):
        strongest = maximum(strongest, load(state, here + number * WIDTH + HALF, HALF))
    for number in range(proposals):
        row = number * INPUTS
        store(inputs, row, load(state, here + number * WIDTH, WIDTH))
        for side in range(4):
            other = neighbours[block, side] if neighbours[block, side] >= 0 else len(state) - 1
            store(inputs, row + WIDTH + side * HALF, load(state, (other * proposals + number) * WIDTH, HALF))
        support, total = splat(float32(0), HALF), float32(1)
        for other in range(proposals):
            alike = load(likeness, (block * proposals + number) * proposals + other, 1)[0]
            support = multiply_add(splat(alike, HALF), load(state, here + other * WIDTH + HALF, HALF), support)
            total += alike
        store(inputs, row + WIDTH + 4 * HALF, support * splat(float32(1) / total, HALF))
        store(inputs, row + WIDTH + 5 * HALF, strongest)
