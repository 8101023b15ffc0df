"""The state that a resolution starts from: the first lines of Table 1, and its "upsample"."""

import math

import numpy as np

from ...imaging.masks import coordinates_of
from ...imaging.matching.origins import parents_of, upsample_origins
from .original import SIDE
from .preprocess import Inputs
from .state import SPACING, State

_BLOCK = SIDE // 2
_WAVE = 0.1  # of a side, by which the blocks are shifted, so that materials do not meet in straight lines


def initial_state(inputs: Inputs, shape: tuple[int, int], rng: np.random.Generator) -> State:
    """Ours: return Z as blocks from every kind of neighbourhood, each with its share of the area.

    Iterating seldom brings in a new kind, and from noise it leaves the plainer kinds too little room to paint with.
    """
    if inputs.original.orientation.any():  # the paper's noise, as sorted blocks would lie across the grain
        return state_from(inputs, rng.choice(inputs.middles, shape) + np.float32(0.5), rng)
    blocks = math.ceil(shape[0] / _BLOCK), math.ceil(shape[1] / _BLOCK)
    chosen = _alike_side_by_side(inputs, _stratified_sample(inputs, blocks[0] * blocks[1], rng), blocks)
    y, x = np.indices(shape)
    phases = rng.random(2)
    waves = [np.sin(2 * np.pi * (along / shape[1 - axis] + phases[axis])) for axis, along in enumerate((x, y))]
    y, x = (
        (each + np.rint(_WAVE * length * wave).astype(int)) % length
        for each, length, wave in zip((y, x), shape, waves, strict=True)
    )
    middles = inputs.middles[chosen][y // _BLOCK, x // _BLOCK]
    to_middle = (_BLOCK - 1) / 2
    return state_from(inputs, inputs.original.stepped(middles, y % _BLOCK - to_middle, x % _BLOCK - to_middle), rng)


def upsample_copies(coarse: State, inputs: Inputs, shape: tuple[int, int], rng: np.random.Generator) -> State:
    """Return the improved solver's finer state: the same copies, from the finer original of `inputs`."""
    parents = parents_of(coarse.origins, shape)
    angles = inputs.original.orientations_at(2 * parents + np.float32(0.5))
    rows, columns = np.indices(shape, sparse=True)
    return state_from(inputs, upsample_origins(parents, rows, columns, angles), rng)


def upsample_means(coarse: State, inputs: Inputs, shape: tuple[int, int], rng: np.random.Generator) -> State:
    """Return the basic solver's finer state: the same pixels enlarged, since they are not copies of anything."""
    return upsample_copies(coarse, inputs, shape, rng)._replace(pixels=parents_of(coarse.pixels, shape))


def state_from(inputs: Inputs, origins: np.ndarray, rng: np.random.Generator) -> State:
    """Z copied from (rows, columns, 2) origins, with random matches both ways. Invalid origins are replaced."""
    original = inputs.original
    shape = origins.shape[:2]
    y, x = (np.floor(origins[..., axis] + 0.5).astype(int) for axis in (0, 1))
    is_inside = (y >= 0) & (y < original.usable.shape[0]) & (x >= 0) & (x < original.usable.shape[1])
    is_invalid = ~(is_inside & original.usable[y * is_inside, x * is_inside])
    replacements = rng.choice(inputs.middles, np.count_nonzero(is_invalid)).astype(int)
    origins[is_invalid] = replacements
    y[is_invalid], x[is_invalid] = replacements.T

    grid = np.ones([math.ceil(length / SPACING) for length in shape], bool)
    corners = coordinates_of(grid) * np.int32(SPACING)
    return State(
        pixels=original.pixels[y, x],
        origins=origins,
        corners=corners,
        inverse_matches=rng.integers(shape, size=(len(inputs.middles), 2)).astype(np.int32),
        forward_matches=rng.choice(inputs.middles, len(corners)),
    )


def _stratified_sample(inputs: Inputs, count: int, rng: np.random.Generator) -> np.ndarray:
    """One p from each of `count` equal stretches of the tree's order, in which alike neighbourhoods are together."""
    shares = (np.arange(count) + rng.random(count)) / count
    return np.asarray(inputs.tree.order[(shares * len(inputs.middles)).astype(int)])


def _alike_side_by_side(inputs: Inputs, chosen: np.ndarray, blocks: tuple[int, int]) -> np.ndarray:
    """Return the chosen p as a grid, sorted by the first principal component downwards, and by the second across."""
    grid = chosen[np.argsort(inputs.points[chosen, 0], kind="stable")].reshape(blocks)
    grid = np.take_along_axis(grid, np.argsort(inputs.points[grid, 1], axis=1, kind="stable"), 1)
    # 0 2 4 5 3 1, so that the two ends of a side, which meet on the torus, are alike too.
    there_and_back = [np.r_[0:length:2, np.arange(1, length, 2)[::-1]] for length in blocks]
    return np.asarray(grid[np.ix_(*there_and_back)])
