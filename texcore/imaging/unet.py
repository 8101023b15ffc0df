"""A small U-Net (Ronneberger et al. 2015) that says of each pixel whether it is dust or wire, or how high it is.

It works at half size and below, on (rows, columns, channels) float32. `tests/training` trains it.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageFilter

from ..runtime import progress
from ..runtime.kernels import float32, inlined, kernel
from ..runtime.threads import parallel_map
from ..runtime.vectors import load, maximum, multiply_add, splat, store
from .boxes import Box, expand, scaled, tiles, within

Read = Callable[[Box], np.ndarray]  # a part of a picture, as uint8 RGB

FEATURES = 16
PER_LOGIT = 8
_TILE, _OVERLAP = 768, 48
CELL = 32  # pixels to one place of the coarsest level
_LEVELS = 5
_NEAR, _WIDE = 3, 12  # the radii of two local means, at half size
_LANES = 16  # output channels that are summed at once
_RUN = 6  # and places: so many sums fill the registers of AVX2


class _Layer(NamedTuple):
    weights: np.ndarray  # (groups of outputs, 3, 3, inputs, _LANES)
    bias: np.ndarray


class UNet(NamedTuple):
    layers: dict[str, _Layer]
    answer: np.ndarray  # (FEATURES, 4): a logit for each pixel of a 2×2 block
    answer_bias: np.ndarray

    def logits(self, picture: np.ndarray) -> np.ndarray:
        """The (rows, columns) log-odds for a uint8 RGB picture."""
        rows, columns = picture.shape[:2]
        padded = np.pad(picture, ((0, -rows % CELL), (0, -columns % CELL), (0, 0)), "edge")
        level = features_of(padded, border=1)
        skipped = []
        for number in range(_LEVELS):
            level = _convolved(level, self.layers[f"enter.{number}"], stride=2 if number else 1)
            level = _convolved(level, self.layers[f"mix.{number}"])
            skipped.append(level)
        for number in reversed(range(_LEVELS)):
            level = _convolved(skipped.pop(), self.layers[f"leave.{number}"])
            if skipped:
                _add_doubled(level, skipped[-1])
        logits = np.empty(padded.shape[:2], np.float32)
        _answer(level, self.answer, self.answer_bias, logits)
        return logits[:rows, :columns]

    def logits_in_tiles(self, read: Read, shape: tuple[int, int], step: int = 1) -> np.ndarray:
        """The log-odds for a picture of any size, reduced by `step`, as int8 in units of `1 / PER_LOGIT`."""
        reduced = tuple(-(-side // step) for side in shape)
        result = np.empty(reduced, np.int8)
        boxes = tiles(reduced, _TILE)

        def fill_tile(numbered: tuple[int, Box]) -> None:
            number, box = numbered
            window = expand(box, _OVERLAP, reduced)
            logits = self.logits(_reduced(read, expand(scaled(window, step), 0, shape), step))
            result[box] = np.rint(logits[within(box, window)] * PER_LOGIT).clip(-127, 127)
            progress.report((number + 0.5) / len(boxes))

        parallel_map(fill_tile, enumerate(boxes))
        return result


def _reduced(read: Read, box: Box, step: int) -> np.ndarray:
    if step == 1:
        return read(box)
    rows, columns = box
    height = step * max(_TILE // step**2, 1)  # a band has no more pixels than a tile
    bands = (slice(top, min(top + height, rows.stop)) for top in range(rows.start, rows.stop, height))
    return np.vstack([np.asarray(Image.fromarray(read((band, columns))).reduce(step)) for band in bands])


@cache
def trained(path: Path) -> UNet:
    with np.load(path) as file:
        return unet_of({name: file[name].astype(np.float32) for name in file.files})


def unet_of(arrays: dict[str, np.ndarray]) -> UNet:
    """The network of float32 biases and (3, 3, inputs, outputs) weights, which are named as PyTorch names them."""
    layers = {}
    for name in (f"{step}.{number}" for step in ("enter", "mix", "leave") for number in range(_LEVELS)):
        weights = arrays[f"{name}.weight"]
        groups = np.array(np.split(weights, weights.shape[3] // _LANES, axis=3), order="C")
        layers[name] = _Layer(groups, arrays[f"{name}.bias"])
    return UNet(layers, np.ascontiguousarray(arrays["answer.weight"][0, 0]), arrays["answer.bias"])


def features_of(picture: np.ndarray, border: int = 0) -> np.ndarray:
    """For each 2×2 block of uint8 RGB: its 12 differences from the local mean, that mean, and how light that is."""
    near = Image.fromarray(picture).reduce(2).filter(ImageFilter.BoxBlur(_NEAR))
    grey = near.convert("L")
    lighter = np.asarray(grey, np.float32) - np.asarray(grey.filter(ImageFilter.BoxBlur(_WIDE)))
    features = np.zeros((*np.add(lighter.shape, 2 * border), FEATURES), np.float32)
    _fill_features(picture, np.array(near), lighter, _COMPRESSED, features)
    return features


_DIFFERENCES = np.arange(-255, 256)
_COMPRESSED = (_DIFFERENCES / np.sqrt(np.abs(_DIFFERENCES) + 4) / 4).astype(np.float32)  # so faint things count too


@kernel
def _fill_features(
    picture: np.ndarray, near: np.ndarray, lighter: np.ndarray, compressed: np.ndarray, features: np.ndarray
) -> None:
    border = (len(features) - len(lighter)) // 2
    for y in range(lighter.shape[0]):
        for x in range(lighter.shape[1]):
            block = features[y + border, x + border]
            for colour in range(3):
                mean = np.int32(near[y, x, colour])
                for corner in range(4):
                    value = picture[2 * y + corner // 2, 2 * x + corner % 2, colour]
                    block[3 * corner + colour] = compressed[np.uint32(255 + value - mean)]
                block[12 + colour] = float32(mean - 128) / float32(96)
            block[15] = compressed[np.uint32(255 + lighter[y, x])]


def _convolved(level: np.ndarray, layer: _Layer, stride: int = 1) -> np.ndarray:
    """A 3×3 convolution and a ReLU. Every level has a border of zeros, one place wide."""
    rows, columns = ((side - 2) // stride + 2 for side in level.shape[:2])
    result = np.empty((rows, columns, len(layer.bias)), np.float32)
    result[[0, -1]] = result[:, [0, -1]] = 0
    _convolve(level, layer.weights, layer.bias, stride, result)
    return result


@kernel
def _convolve(level: np.ndarray, weights: np.ndarray, bias: np.ndarray, stride: int, result: np.ndarray) -> None:
    inputs, outputs = level.shape[2], result.shape[2]
    columns = result.shape[1] - 2
    zero = splat(float32(0), _LANES)
    for y in range(result.shape[0] - 2):
        for group in range(len(weights)):
            for x in range(0, columns, _RUN):
                # Past the row's end, its last place is computed again.
                last = columns - 1
                xs = x, min(x + 1, last), min(x + 2, last), min(x + 3, last), min(x + 4, last), min(x + 5, last)
                a = b = c = d = e = f = load(bias, group * _LANES, _LANES)
                for down in range(3):
                    row = (y * stride + down) * level.shape[1] * inputs
                    first = (group * 3 + down) * 3 * inputs
                    for tap in range(3 * inputs):  # three neighbours' channels lie side by side
                        weight = load(weights, (first + tap) * _LANES, _LANES)
                        a = _with_tap(a, weight, level, row + xs[0] * stride * inputs + tap)
                        b = _with_tap(b, weight, level, row + xs[1] * stride * inputs + tap)
                        c = _with_tap(c, weight, level, row + xs[2] * stride * inputs + tap)
                        d = _with_tap(d, weight, level, row + xs[3] * stride * inputs + tap)
                        e = _with_tap(e, weight, level, row + xs[4] * stride * inputs + tap)
                        f = _with_tap(f, weight, level, row + xs[5] * stride * inputs + tap)
                start = ((y + 1) * result.shape[1] + 1) * outputs + group * _LANES
                store(result, start + xs[0] * outputs, maximum(a, zero))
                store(result, start + xs[1] * outputs, maximum(b, zero))
                store(result, start + xs[2] * outputs, maximum(c, zero))
                store(result, start + xs[3] * outputs, maximum(d, zero))
                store(result, start + xs[4] * outputs, maximum(e, zero))
                store(result, start + xs[5] * outputs, maximum(f, zero))


@inlined
def _with_tap(sums: np.ndarray, weight: np.ndarray, level: np.ndarray, index: int) -> np.ndarray:
    return multiply_add(splat(load(level, index, 1)[0], _LANES), weight, sums)


@kernel
def _add_doubled(coarse: np.ndarray, fine: np.ndarray) -> None:
    channels = fine.shape[2]
    for y in range(1, fine.shape[0] - 1):
        for x in range(1, fine.shape[1] - 1):
            here = (y * fine.shape[1] + x) * channels
            there = ((y + 1) // 2 * coarse.shape[1] + (x + 1) // 2) * channels
            for first in range(0, channels, _LANES):
                store(fine, here + first, load(fine, here + first, _LANES) + load(coarse, there + first, _LANES))


@kernel
def _answer(level: np.ndarray, weights: np.ndarray, bias: np.ndarray, logits: np.ndarray) -> None:
    for y in range(level.shape[0] - 2):
        for x in range(level.shape[1] - 2):
            block = load(bias, 0, 4)
            for channel in range(FEATURES):
                block = multiply_add(splat(level[y + 1, x + 1, channel], 4), load(weights, 4 * channel, 4), block)
            for corner in range(4):
                logits[2 * y + corner // 2, 2 * x + corner % 2] = block[corner]
