"""The image encoder: Hiera's smallest size (Ryali et al. 2023), and a feature pyramid on it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...imaging.boxes import Box
from ...runtime import progress
from ...runtime.blas import serial_products
from ...runtime.threads import parallel_map
from .layers import Weights, attention, gelu, linear, max_pooled, normalised

_MEAN = np.array([0.485, 0.456, 0.406], np.float32)
_DEVIATION = np.array([0.229, 0.224, 0.225], np.float32)
_HEAD = 96  # channels
_GLOBAL = 0
# For each stage, the side of each block's windows. A stage's first block halves the grid, unless it is the very first.
_WINDOWS = ((8,), (8, 4), (4, 14, _GLOBAL, 14, _GLOBAL, 14, _GLOBAL), (14, 7))
_TILE_TOKENS = 512
_QUERIES_AT_ONCE = 256


class Embedding(NamedTuple):
    """The picture's features, each (rows, columns, channels) at this fraction of its side."""

    quarter: np.ndarray
    eighth: np.ndarray
    sixteenth: np.ndarray


def encode(weights: Weights, picture: np.ndarray) -> Embedding:
    """The embedding of a square uint8 RGB picture, whose side is a multiple of 32. The model was trained at 1024."""
    backbone = weights / "vision_encoder.backbone"
    blocks = [(stage, place) for stage, windows in enumerate(_WINDOWS) for place in range(len(windows))]
    stages = {}
    # Each of our threads takes a tile through a whole block while it is in the cache. BLAS's own would only spin.
    with serial_products():
        grid = _patches(backbone, picture)
        for number, (stage, place) in enumerate(progress.steps(blocks)):
            block = backbone / "blocks" / number
            if window := _WINDOWS[stage][place]:
                grid = _windowed_block(block, grid, window, pools=stage > 0 and place == 0)
            else:
                grid = _global_block(block, grid)
            stages[stage] = grid
        return _pyramid(weights, list(stages.values()))


def _by_tiles(work: Callable[[Box], np.ndarray], side: int, unit: int) -> np.ndarray:
    """The grid that `work` makes piece by piece, on all cores. Tiles begin at multiples of `unit`."""
    tokens = min(_TILE_TOKENS, side * side // 2)
    width = max(min(tokens // unit, side) // unit, 1) * unit
    height = max(tokens // width // unit, 1) * unit
    tops, lefts = range(0, side, height), range(0, side, width)
    pieces = parallel_map(work, [np.s_[top : top + height, left : left + width] for top in tops for left in lefts])
    return np.block([[[piece] for piece in pieces[at : at + len(lefts)]] for at in range(0, len(pieces), len(lefts))])


def _patches(backbone: Weights, picture: np.ndarray) -> np.ndarray:
    """The first grid of tokens: a 7×7 convolution with a stride of 4, plus each token's position."""
    colours = np.pad((picture * np.float32(1 / 255) - _MEAN) / _DEVIATION, ((3, 3), (3, 3), (0, 0)))
    patches = sliding_window_view(colours, (7, 7), (0, 1))[::4, ::4]
    side = len(patches)
    background, in_window = (backbone.tensor(name)[0].transpose(1, 2, 0) for name in ("pos_embed", "pos_embed_window"))
    stretch = _bicubic(len(background), side)
    across = stretch @ background

    def embed(tile: Box) -> np.ndarray:
        part = patches[tile]
        tokens = linear(backbone / "patch_embed.projection", part.reshape(*part.shape[:2], -1))
        tokens += np.tensordot(stretch[tile[0]], across[:, tile[1]], 1)
        tokens += np.tile(in_window, (part.shape[0] // len(in_window), part.shape[1] // len(in_window), 1))
        return tokens

    return _by_tiles(embed, side, len(in_window))


def _bicubic(before: int, after: int) -> np.ndarray:
    """The (after, before) matrix of Keys's interpolation with a = -3/4, as the weights were trained with."""
    places = (np.arange(after)[:, None] + 0.5) * before / after - 0.5
    taps = np.floor(places).astype(int) + np.arange(-1, 3)
    away = np.abs(places - taps)
    shares = np.where(away <= 1, (1.25 * away - 2.25) * away**2 + 1, -0.75 * (away - 1) * (away - 2) ** 2)
    return np.einsum("at,atb->ab", shares, np.eye(before)[taps.clip(0, before - 1)]).astype(np.float32)


def _windowed_block(block: Weights, grid: np.ndarray, window: int, *, pools: bool) -> np.ndarray:
    def transform(tile: Box) -> np.ndarray:
        tokens = normalised(block / "layer_norm1", grid[tile])
        shortcut = max_pooled(linear(block / "proj", tokens)) if pools else grid[tile]
        queries, keys, values = np.split(_projected_to_whole_windows(block / "attn.qkv", tokens, window), 3, axis=2)
        queries = max_pooled(queries) if pools else queries
        attended = attention(
            _in_windows(queries, window // 2 if pools else window),
            _in_windows(keys, window),
            _in_windows(values, window),
        )
        return _finish(block, shortcut, _from_windows(attended)[: shortcut.shape[0], : shortcut.shape[1]])

    return _by_tiles(transform, len(grid), window)


def _projected_to_whole_windows(projection: Weights, tokens: np.ndarray, window: int) -> np.ndarray:
    """The projected tokens, padded to whole windows. The model pads with zeros, whose projection is the bias."""
    projected = linear(projection, tokens)
    rows, columns = tokens.shape[:2]
    if rows % window == columns % window == 0:
        return projected
    padded = np.tile(projection.bias, (rows + -rows % window, columns + -columns % window, 1))
    padded[:rows, :columns] = projected
    return padded


def _in_windows(grid: np.ndarray, window: int) -> np.ndarray:
    """The grid as (windows down, windows across, heads, tokens, channels)."""
    down, across = grid.shape[0] // window, grid.shape[1] // window
    parts = grid.reshape(down, window, across, window, -1, _HEAD).transpose(0, 2, 4, 1, 3, 5)
    return parts.reshape(down, across, -1, window * window, _HEAD)


def _from_windows(parts: np.ndarray) -> np.ndarray:
    down, across, heads, tokens, _ = parts.shape
    window = int(np.sqrt(tokens))
    grid = parts.reshape(down, across, heads, window, window, _HEAD).transpose(0, 3, 1, 4, 2, 5)
    return grid.reshape(down * window, across * window, -1)


def _global_block(block: Weights, grid: np.ndarray) -> np.ndarray:
    side = len(grid)
    norm, projection = block / "layer_norm1", block / "attn.qkv"
    projected = _by_tiles(lambda tile: linear(projection, normalised(norm, grid[tile])), side, 1)
    queries, keys, values = (each.reshape(side, side, -1, _HEAD) for each in np.split(projected, 3, axis=2))
    keys, values = (_in_windows(each, side)[0, 0].copy() for each in (keys, values))

    def transform(tile: Box) -> np.ndarray:
        asking = queries[tile].reshape(-1, len(keys), _HEAD)
        attended = np.empty_like(asking)
        for head in range(len(keys)):
            for start in range(0, len(asking), _QUERIES_AT_ONCE):
                some = np.s_[start : start + _QUERIES_AT_ONCE, head]
                attended[some] = attention(asking[some], keys[head], values[head])
        return _finish(block, grid[tile], attended.reshape(grid[tile].shape))

    return _by_tiles(transform, side, 1)


def _finish(block: Weights, shortcut: np.ndarray, attended: np.ndarray) -> np.ndarray:
    tokens = linear(block / "attn.proj", attended)
    tokens += shortcut
    hidden = gelu(linear(block / "mlp.proj_in", normalised(block / "layer_norm2", tokens)))
    tokens += linear(block / "mlp.proj_out", hidden)
    return tokens


def _pyramid(weights: Weights, stages: list[np.ndarray]) -> Embedding:
    """The embedding, with the decoder's projections of the fine levels. Only the coarsest is added to the next."""
    laterals = [weights / "vision_encoder.neck.convs" / number for number in (3, 2, 1, 0)]
    for stage in (0, 1):
        laterals[stage] = _chained(laterals[stage], weights / f"mask_decoder.conv_s{stage}")

    def level(stage: int, tile: Box) -> np.ndarray:
        return linear(laterals[stage], stages[stage][tile])

    quarter, eighth, sixteenth, coarsest = (
        _by_tiles(partial(level, stage), len(grid), 1) for stage, grid in enumerate(stages)
    )
    sixteenth += coarsest.repeat(2, axis=0).repeat(2, axis=1)
    sixteenth += weights.tensor("no_memory_embedding") + weights.tensor("prompt_encoder.no_mask_embed.weight")
    return Embedding(quarter, eighth, sixteenth)


def _chained(first: Weights, second: Weights) -> Weights:
    """One linear layer that does the work of two."""
    return Weights({"weight": second.matrix @ first.matrix, "bias": linear(second, first.bias)})
