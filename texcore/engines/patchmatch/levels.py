"""The pyramid of features: the picture as the search sees it, at every scale.

A pixel is four bytes, three of colour and one of roughness, so a patch's row is one 32-byte vector.
Roughness is the detail that is too fine for a level to show (Newson et al. 2017). Without it, smooth
patches match a blurred estimate best and the fill loses its grain.
"""

from typing import NamedTuple

import numpy as np

from ...imaging.matching.features import LANES
from ...runtime.kernels import kernel
from ...runtime.threads import in_chunks, in_row_bands
from ...runtime.vectors import convert, load, splat, store

PATCH = 8
WHOLE = 255
MOSTLY = 190  # a coarse pixel counts as known or usable from this share on, so specks vanish instead of spreading


class Level(NamedTuple):
    """One level of the pyramid. Its sides are padded to a multiple of four by repeating the edge."""

    features: np.ndarray  # (rows, columns, LANES) uint8
    known: np.ndarray  # (rows, columns) uint8: the share of each pixel that is not hole, of WHOLE
    usable: np.ndarray  # likewise, the share that may be copied from
    rows: int  # before padding
    columns: int


class Roughness(NamedTuple):
    gain: float  # of this level's own gradients
    memory: float  # how much of the finer levels' roughness is kept


def _blank(rows: int, columns: int) -> Level:
    padded = (max(-(-rows // 4) * 4, PATCH), max(-(-columns // 4) * 4, PATCH))
    return Level(
        features=np.empty((*padded, LANES), np.uint8),
        known=np.empty(padded, np.uint8),
        usable=np.empty(padded, np.uint8),
        rows=rows,
        columns=columns,
    )


def finest_level(colours: np.ndarray, known: np.ndarray, usable: np.ndarray, roughness: Roughness) -> Level:
    """The level for (rows, columns, LANES) uint8 `colours`, whose last lane is zero."""
    rows, columns = known.shape
    level = _blank(rows, columns)
    np.multiply(known.view(np.uint8), WHOLE, out=level.known[:rows, :columns])
    np.multiply(usable.view(np.uint8), WHOLE, out=level.usable[:rows, :columns])
    return _finish(colours, level, roughness)


def coarser_level(fine: Level, roughness: Roughness) -> Level:
    level = _blank(-(-fine.rows // 2), -(-fine.columns // 2))
    colours = np.empty((level.rows, level.columns, LANES), np.uint8)
    in_row_bands(_halve_rows, (level.rows, level.columns * 2), fine, colours, level)
    return _finish(colours, level, roughness)


def _finish(colours: np.ndarray, level: Level, roughness: Roughness) -> Level:
    words, feature_words = (pixels.view("<u4")[..., 0] for pixels in (colours, level.features))
    in_row_bands(_add_roughness, words.shape, words, level.known, feature_words, roughness)
    for plane in (level.features, level.known, level.usable):
        plane[: level.rows, level.columns :] = plane[: level.rows, level.columns - 1 : level.columns]
        plane[level.rows :] = plane[level.rows - 1]
    return level


@kernel
def _halve_rows(fine: Level, colours: np.ndarray, coarse: Level, start: int, stop: int) -> None:
    width = fine.known.shape[1]
    for y in range(start, stop):
        for x in range(coarse.columns):
            total = splat(np.float32(0), LANES)
            known = usable = 0
            for corner in range(4):
                at = (2 * y + (corner >> 1)) * width + 2 * x + (corner & 1)
                share = load(fine.known, at, 1)[0]
                pixel = convert(load(fine.features, at * LANES, LANES), np.float32)
                total = total + pixel * splat(np.float32(share), LANES)
                known += share
                usable += load(fine.usable, at, 1)[0]
            mean = total * splat(np.float32(1) / np.float32(max(known, 1)), LANES) + splat(np.float32(0.5), LANES)
            store(colours, (y * coarse.columns + x) * LANES, convert(mean, np.uint8))
            coarse.known[y, x] = (known + 3) >> 2
            coarse.usable[y, x] = usable >> 2


@kernel
def _add_roughness(
    colours: np.ndarray, known: np.ndarray, features: np.ndarray, roughness: Roughness, start: int, stop: int
) -> None:
    """Write the 32-bit pixels with their roughness, which grows as the gradient's root so that its squares add up."""
    gain = np.float32(roughness.gain**2)
    memory = np.float32(roughness.memory)
    rows, columns = colours.shape
    for y in range(start, stop):
        up, down = max(y - 1, 0), min(y + 1, rows - 1)
        # The ends are loops of their own, and every neighbour is a slice, so that LLVM vectorises the middle.
        for first, last in ((0, 1), (1, columns - 1), (columns - 1, columns)):
            left, right = max(first - 1, 0), first + (last < columns)
            here = colours[y, first:last]
            written = features[y, first:]
            around = colours[up, first:], colours[down, first:], colours[y, left:], colours[y, right:]
            seen = known[up, first:], known[down, first:], known[y, left:], known[y, right:]
            for x in range(len(here)):
                light = np.float32(np.int32(here[x] & 255))
                total = np.float32(0)
                count = np.float32(1e-6)
                for side in range(4):
                    counts = np.float32(seen[side][x] >= MOSTLY)
                    total += counts * abs(np.float32(np.int32(around[side][x] & 255)) - light)
                    count += counts
                finer = np.float32(np.int32(here[x] >> 24))
                value = np.sqrt(memory * finer * finer + gain * total / count) + np.float32(0.5)
                written[x] = (here[x] & 0xFFFFFF) | (np.uint32(np.int32(min(value, np.float32(255)))) << 24)


def inherit_estimate(coarse: np.ndarray, fine: np.ndarray, hole: np.ndarray, cells: np.ndarray) -> None:
    """Fill the hole of the features `fine`, which lies in these 2×2 `cells`, by enlarging `coarse` bilinearly."""
    in_chunks(_enlarge_cells, len(cells), 10_000, coarse, fine, hole, cells)


@kernel
def _enlarge_cells(
    coarse: np.ndarray, fine: np.ndarray, hole: np.ndarray, cells: np.ndarray, start: int, stop: int
) -> None:
    rows, columns = coarse.shape[:2]
    for cell in range(start, stop):
        near_y, near_x = min(cells[cell, 0], rows - 1), min(cells[cell, 1], columns - 1)
        for corner in range(4):
            y, x = 2 * cells[cell, 0] + (corner >> 1), 2 * cells[cell, 1] + (corner & 1)
            if hole[y, x]:
                far_y = min(max(near_y + 2 * (y & 1) - 1, 0), rows - 1)
                far_x = min(max(near_x + 2 * (x & 1) - 1, 0), columns - 1)
                total = splat(np.float32(0.5), LANES)
                for row, column, weight in (
                    (near_y, near_x, 0.5625),
                    (near_y, far_x, 0.1875),
                    (far_y, near_x, 0.1875),
                    (far_y, far_x, 0.0625),
                ):
                    pixel = convert(load(coarse, (row * columns + column) * LANES, LANES), np.float32)
                    total = total + pixel * splat(np.float32(weight), LANES)
                store(fine, (y * fine.shape[1] + x) * LANES, convert(total, np.uint8))
