"""The original X at one resolution: its neighbourhoods, and what the improved solver works out beforehand.

A pixel is a multiple of four bytes, of colour and control alike. A place is a float32 (y, x), and a neighbourhood's
place is its middle, which lies between four pixels.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.clusters import Tree, build_tree
from ...imaging.kernels import float64, in_chunks, inlined, kernel
from ...imaging.masks import positions
from ...imaging.pca import leading_axes
from ...imaging.pyramids import halve_guide, halve_mask

SIDE = 8
MIDDLE = (SIDE - 1) / 2
_DIMENSIONS = 24
_MOST_NEIGHBOURHOODS = 26_000


class Original(NamedTuple):
    pixels: np.ndarray  # (rows, columns, bytes) uint8
    usable: np.ndarray  # (rows, columns) bool
    turns: np.ndarray  # w: (rows, columns) float32 radians, by which a neighbourhood there is turned

    def halved(self) -> "Original":
        return Original(halve_guide(self.pixels), halve_mask(self.usable), self.turns[::2, ::2].copy())


class Analysis(NamedTuple):
    original: Original
    whole: np.ndarray  # (rows, columns) bool: where a neighbourhood may lie, by its place rounded down
    step: int  # between the members of X†
    slots: np.ndarray  # int32 by place // step: the member's number, or -1
    places: np.ndarray  # X†: (members, 2) float32
    patches: np.ndarray  # x_p: (members, SIDE * SIDE * bytes) uint8
    axes: np.ndarray  # their principal components
    points: np.ndarray  # and their coordinates on those
    tree: Tree
    similar: np.ndarray  # s(p) beyond p itself: (members,) int32


def analyse(original: Original) -> Analysis:
    reach = SIDE + 5 if original.turns.any() else SIDE
    whole = ndimage.minimum_filter(original.usable, reach, mode="constant", origin=-1 + reach % 2)
    if 4 * np.count_nonzero(whole) < np.count_nonzero(original.usable):  # too thin to be choosy
        whole = original.usable
    step = int(np.ceil(np.sqrt(np.count_nonzero(whole) / _MOST_NEIGHBOURHOODS)))
    step = max(step, 2) if whole[:: max(step, 2), :: max(step, 2)].any() else 1
    cells = positions(whole[::step, ::step])
    slots = np.full(whole[::step, ::step].shape, -1, np.int32)
    slots[*cells.T] = np.arange(len(cells))
    places = (cells * step + 0.5).astype(np.float32)
    patches = neighbourhoods(original, places)
    axes = leading_axes(patches, _DIMENSIONS)
    points = projected(patches, axes)
    tree = build_tree(points, 3)
    similar = np.empty(len(places), np.int32)
    leaves = tree.links[tree.cut(np.ones(len(tree.links), bool))]
    start, size = (np.repeat(each, leaves[:, 2] - leaves[:, 1]) for each in (leaves[:, 1], leaves[:, 2] - leaves[:, 1]))
    similar[tree.order] = tree.order[start + (np.arange(len(places)) - start + 1) % size]
    return Analysis(original, whole, step, slots, places, patches, axes, points, tree, similar)


def projected(patches: np.ndarray, axes: np.ndarray) -> np.ndarray:
    return np.concatenate([(patches[at : at + 4096] - np.float32(128)) @ axes for at in range(0, len(patches), 4096)])


def cluster_centres(analysis: Analysis, count: int) -> tuple[np.ndarray, np.ndarray]:
    """X_c, as the member nearest the middle of each cluster, and c(p) for every member."""
    _, starts, stops = analysis.tree.links[analysis.tree.best_cut(count)].T
    points, clusters = analysis.points[analysis.tree.order], np.repeat(np.arange(len(starts)), stops - starts)
    means = np.add.reduceat(points, starts) / (stops - starts)[:, None]
    ranked = np.lexsort((((points - means[clusters]) ** 2).sum(axis=1), clusters))
    membership = np.empty(len(points), np.int32)
    membership[analysis.tree.order] = clusters
    return analysis.tree.order[ranked[starts]], membership


def neighbourhoods(original: Original, places: np.ndarray) -> np.ndarray:
    patches = np.empty((len(places), SIDE * SIDE * original.pixels.shape[2]), np.uint8)
    in_chunks(
        _sample_all, len(places), 2000, original.pixels.view(np.uint32), original.turns, places, patches.view(np.uint32)
    )
    return patches


@inlined
def turn_at(turns: np.ndarray, y: float, x: float) -> float:
    return turns[min(max(int(y), 0), turns.shape[0] - 1), min(max(int(x), 0), turns.shape[1] - 1)]


@inlined
def stepped(turns: np.ndarray, y: float, x: float, down: float, across: float) -> tuple[float, float]:
    """Where a step in the compaction leads in the original."""
    turn = turn_at(turns, y, x)
    if turn == 0:
        return float64(y + down), float64(x + across)
    cos, sin = np.cos(turn), np.sin(turn)
    return float64(y + cos * down + sin * across), float64(x - sin * down + cos * across)


@inlined
def sample(words: np.ndarray, y: float, x: float, turn: float, patch: np.ndarray) -> None:
    """Copy the nearest pixels, as 32-bit words, so that turning does not blur."""
    rows, columns, size = words.shape
    cos, sin = np.cos(turn), np.sin(turn)
    for row in range(SIDE):
        for column in range(SIDE):
            down, across = row - MIDDLE, column - MIDDLE
            from_y = np.uint32(min(max(int(y + cos * down + sin * across + 0.5), 0), rows - 1))
            from_x = np.uint32(min(max(int(x - sin * down + cos * across + 0.5), 0), columns - 1))
            for word in range(size):
                patch[(row * SIDE + column) * size + word] = words[from_y, from_x, word]


@kernel
def _sample_all(
    words: np.ndarray, turns: np.ndarray, places: np.ndarray, patches: np.ndarray, start: int, stop: int
) -> None:
    for number in range(start, stop):
        y, x = places[number, 0], places[number, 1]
        sample(words, y, x, turn_at(turns, y, x), patches[number])
