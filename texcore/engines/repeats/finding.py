"""Finding the few warps that between them best repeat the hole's surroundings."""

from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...imaging.priors.scenes import Scene, halved
from ...runtime.kernels import inlined, kernel
from ...runtime.threads import map_if_large, parallel_map
from .alignment import Fits, align
from .cells import SIDE, Cells, Frame, cells_of
from .mismatches import mismatches_at
from .settings import Settings
from .shifts import propose_shifts
from .warps import inverted, landing

_NODES = 200  # about; places in the hole at which candidates are compared
_RADII = (64, 32, 32)  # of the search for shifts, on the coarsest level and the next ones
_GROWTH = np.array([1.5, 2, 2.5, 3, 4, 5, 7, 10, 14, 20])  # of the radius that a new warp is aligned in, in cells
_EVERYWHERE = [1000.0] * 3


class Repeats(NamedTuple):
    """The warps that were found. The lists are by level, the finest first."""

    warps: np.ndarray  # (count, 3, 3): homographies from a place to its repeat
    scenes: list[Scene]
    cells: list[Cells]
    fits: list[Fits]


def find_repeats(scene: Scene, depth: float, settings: Settings) -> Repeats | None:
    """The warps for a hole of this depth, or None. They are proposed on coarse levels, and refined on finer ones."""
    scenes, levels = _pyramid(scene, depth, settings)
    nodes = _nodes(scene, levels[0].frame) if len(levels) > 1 else np.empty((0, 2))
    if not len(nodes):
        return None
    selector = _Selector(scene, levels, nodes, settings)
    coarsest = len(levels) - 1

    def propose(level: int, radius: int) -> np.ndarray:
        cells = levels[level]
        warps, sites = propose_shifts(cells, nodes, radius, settings)
        fits = align(warps, sites, cells, (_GROWTH * SIDE / cells.frame.scale).tolist(), settings)
        return selector.choose(warps, level, fits, settings.kept)

    searches = zip(range(coarsest, 0, -1), _RADII[: settings.searched_levels], strict=False)
    proposals = parallel_map(lambda search: propose(*search), searches)
    warps = np.concatenate([*proposals, *map(inverted, proposals)])
    for level in range(coarsest, -1, -1) if len(warps) else ():
        fits = align(warps, np.zeros((len(warps), 2)), levels[level], _EVERYWHERE, settings)
        warps = selector.choose(warps, level, fits, 2 * settings.most if level else settings.most)
    if not len(warps):
        return None
    return Repeats(warps, scenes, levels, [_measure(warps, cells, settings) for cells in levels])


def _pyramid(scene: Scene, depth: float, settings: Settings) -> tuple[list[Scene], list[Cells]]:
    middle = np.array([(side.start + side.stop) / 2 for side in scene.box])
    coarsest = max(round(np.log2(depth / settings.coarsest_depth)), 1)
    scenes = [scene]
    for _ in range(coarsest):
        scenes.append(halved(scenes[-1]))

    def cells_on(level: int) -> Cells:
        rings = 2 if level == coarsest else 1
        return cells_of(scenes[level], Frame.of(middle, level), spacing=4 if level else 6, rings=rings)

    levels = map_if_large(cells_on, range(len(scenes)), scene.distances.size)
    levels = list(takewhile(lambda cells: len(cells.places), levels))
    return scenes[: len(levels)], levels


def _nodes(scene: Scene, frame: Frame) -> np.ndarray:
    hole = scene.distances[scene.box] == 0
    step = max(int(np.sqrt(np.count_nonzero(hole) / _NODES)), 1)
    return frame.places(np.argwhere(hole[::step, ::step]) * step + [side.start for side in scene.box])


def _measure(warps: np.ndarray, cells: Cells, settings: Settings) -> Fits:
    return align(warps, np.zeros((len(warps), 2)), cells, [], settings)


class _Selector(NamedTuple):
    scene: Scene
    levels: list[Cells]
    nodes: np.ndarray
    settings: Settings

    def choose(self, warps: np.ndarray, level: int, fits: Fits, count: int) -> np.ndarray:
        """Up to `count` of the warps, which have these fits on this level. The most useful is first."""
        if not len(warps):
            return warps
        mismatches = mismatches_at(self.nodes, self.levels[level], fits, self.settings)
        if level < len(self.levels) - 1:
            coarse_fits = _measure(warps, self.levels[-1], self.settings)
            mismatches = np.sqrt(mismatches * mismatches_at(self.nodes, self.levels[-1], coarse_fits, self.settings))
        worths = np.ascontiguousarray(np.log(self.settings.useless_mismatch / mismatches).clip(0).T)
        origins = np.zeros((*worths.shape, 2))
        _follow(warps, self.nodes, self.levels[0].frame, self.scene.distances, self.settings.step_cost, origins, worths)
        chosen = np.empty(count, np.int64)
        best = np.zeros((3, len(self.nodes)), np.float32)
        return warps[chosen[: _cover(worths, origins, 1 + 1.5 * 2**level, self.settings, best, chosen)]]


@kernel
def _follow(
    warps: np.ndarray,
    nodes: np.ndarray,
    frame: Frame,
    distances: np.ndarray,
    step_cost: float,
    origins: np.ndarray,
    worths: np.ndarray,
) -> None:
    """Write where each warp takes each node into `origins`, and lower its worth there by the steps that this takes."""
    for number in range(len(warps)):
        for node in range(len(nodes)):
            if worths[number, node]:
                repeat = landing(warps[number], nodes[node, 0], nodes[node, 1], frame, distances, 1)
                origins[number, node, 0], origins[number, node, 1] = repeat.y, repeat.x
                worths[number, node] *= 1 / (1 + step_cost * (repeat.steps - 1)) if repeat.steps > 0 else 0


@kernel
def _cover(
    worths: np.ndarray, origins: np.ndarray, apart: float, settings: Settings, best: np.ndarray, chosen: np.ndarray
) -> int:
    """Fill `chosen` greedily by the three `best` worths at each node, dropping near twins. Returns their number."""
    warps, nodes = worths.shape
    for count in range(len(chosen)):
        winner, highest = -1, settings.least_added_worth * nodes
        for number in range(warps):
            gain = 0.0
            for node in range(nodes):
                worth, share = worths[number, node], 1.0
                for rank in range(3):
                    gain += share * max(worth - best[rank, node], 0)
                    worth, share = min(worth, best[rank, node]), share * settings.backup
            if gain > highest:
                winner, highest = number, gain
        if winner < 0:
            return count
        chosen[count] = winner
        for number in range(warps):
            if number != winner and _distance(origins[number], origins[winner], worths[winner]) < apart:
                for node in range(nodes):
                    worths[number, node] = 0
        for node in range(nodes):
            worth, worths[winner, node] = worths[winner, node], 0
            for rank in range(3):
                best[rank, node], worth = max(worth, best[rank, node]), min(worth, best[rank, node])
    return len(chosen)


@inlined
def _distance(first: np.ndarray, second: np.ndarray, weights: np.ndarray) -> float:
    total = weight = 0.0
    for node in range(len(weights)):
        if weights[node]:
            total += weights[node] * (abs(first[node, 0] - second[node, 0]) + abs(first[node, 1] - second[node, 1]))
            weight += weights[node]
    return total / weight
