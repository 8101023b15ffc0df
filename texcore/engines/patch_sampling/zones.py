"""The boundary zone of the next patch, and its distance to a place in the sample (Equation 2)."""

from typing import NamedTuple

import numpy as np

from ...imaging.matching.features import LANES
from ...runtime.kernels import float32, inlined, int64, kernel
from ...runtime.vectors import convert, fold, load, paired_products, splat, store, tile

CELL = 4  # the side of a pixel at the top of the three-level quadtree pyramid
RUN = CELL * LANES
HALF_RUN = RUN // 2


class Zone(NamedTuple):
    """What is already there where the patch will go, at both resolutions."""

    runs: np.ndarray  # (count, 2) int32: where each row of CELL pixels starts in the patch
    values: np.ndarray  # (count, RUN) int16
    cells: np.ndarray  # (count, 2) int32: whole CELL×CELL blocks, counted in blocks
    means: np.ndarray  # (count, LANES) int16


def zone_of(features: np.ndarray, filled: np.ndarray) -> Zone:
    """Return the boundary zone of a patch-sized piece of the canvas. Both arrays must be contiguous."""
    most = filled.size // CELL
    zone = Zone(
        runs=np.empty((most, 2), np.int32),
        values=np.empty((most, RUN), np.int16),
        cells=np.empty((most // CELL, 2), np.int32),
        means=np.empty((most // CELL, LANES), np.int16),
    )
    runs, cells = _collect(features, filled, zone)
    return Zone(zone.runs[:runs], zone.values[:runs], zone.cells[:cells], zone.means[:cells])


@kernel
def _collect(features: np.ndarray, filled: np.ndarray, zone: Zone) -> tuple[int, int]:
    side = len(filled)
    runs = cells = 0
    for top in range(0, side, CELL):
        for x in range(0, side, CELL):
            total = splat(np.int16(0), RUN)
            first = runs
            for y in range(top, top + CELL):
                if filled[y, x] and filled[y, x + 1] and filled[y, x + 2] and filled[y, x + 3]:
                    values = convert(load(features, (y * side + x) * LANES, RUN), np.int16)
                    store(zone.values, runs * RUN, values)
                    zone.runs[runs, 0], zone.runs[runs, 1] = y, x
                    total = total + values
                    runs += 1
            if runs - first == CELL:
                zone.cells[cells, 0], zone.cells[cells, 1] = top // CELL, x // CELL
                for lane in range(LANES):
                    zone.means[cells, lane] = (fold(total, LANES)[lane] + CELL * CELL // 2) // (CELL * CELL)
                cells += 1
    return runs, cells


@inlined
def _distance(sample: np.ndarray, zone: Zone, y: int, x: int) -> float:
    total = splat(float32(0), HALF_RUN)
    for run in range(len(zone.runs)):
        at = (y + zone.runs[run, 0]) * sample.shape[1] + x + zone.runs[run, 1]
        difference = load(zone.values, run * RUN, RUN) - convert(load(sample, at * LANES, RUN), np.int16)
        total = total + convert(paired_products(difference, difference), np.float32)
    return np.sqrt(fold(total, 1)[0] / float32(max(len(zone.runs) * CELL, 1)))


@kernel
def measure(
    sample: np.ndarray, valid: np.ndarray, zone: Zone, corners: np.ndarray, steps: int, distances: np.ndarray
) -> None:
    """Move each corner downhill by up to `steps` pixels, and write its distance (Equation 2) into `distances`."""
    for number in range(len(corners)):
        y, x = int64(corners[number, 0]), int64(corners[number, 1])
        best = _distance(sample, zone, y, x)
        for _ in range(steps):
            from_y, from_x = y, x
            for near_y, near_x in ((y - 1, x), (y + 1, x), (y, x - 1), (y, x + 1)):
                if 0 <= near_y < valid.shape[0] and 0 <= near_x < valid.shape[1] and valid[near_y, near_x]:
                    distance = _distance(sample, zone, near_y, near_x)
                    if distance < best:
                        best = distance
                        y, x = near_y, near_x
            if y == from_y and x == from_x:
                break
        corners[number, 0], corners[number, 1] = y, x
        distances[number] = best


@kernel
def size_of(zone: Zone, black: np.ndarray) -> float:
    """The root mean square of the zone's pixels, measured from `black`."""
    total = splat(float32(0), RUN)
    for run in range(len(zone.runs)):
        values = convert(load(zone.values, run * RUN, RUN), np.float32) - tile(load(black, 0, LANES), CELL)
        total = total + values * values
    return np.sqrt(fold(total, 1)[0] / float32(len(zone.runs) * CELL))
