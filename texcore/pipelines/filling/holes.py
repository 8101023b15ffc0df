"""Dividing a mask into jobs, so that cost follows the holes and not the box round them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.boxes import Box, area, bounding_box, expand, moved, separate
from ...runtime.kernels import kernel, uint32

_CELL = 16
_UNREACHED = 1 << 30
_SMALL_WINDOW = 300_000  # pixels; below this, another job costs more than it saves
_LARGE_WINDOW = 3_000_000  # above this, even a connected hole is cut if it is long and thin
_SPECKS = 25  # times the holes' depth: in a core that is wider and higher, they are only specks,
_SPECKLED_WINDOW = 1_500_000  # and are filled in such tiles, to save memory


class Job(NamedTuple):
    core: Box  # the job fills the hole in here
    window: Box  # and looks at this
    depth: float  # how far the hole's innermost pixel is from a known one


def plan_jobs(mask: np.ndarray, margin_for: Callable[[float], int]) -> list[Job]:
    """Jobs whose cores share out the mask's non-zero pixels, the deepest hole first."""
    box = bounding_box(mask)
    if box is None:
        return []
    return sorted(_divide(mask, box, margin_for), key=lambda job: -job.depth)


def separate_windows(jobs: list[Job]) -> list[Box]:
    """Boxes that do not overlap, each holding the whole windows of some of the jobs."""
    return separate(job.window for job in jobs)


def hole_depth(mask: np.ndarray, box: Box) -> float:
    step = max(int(np.sqrt(area(box) / 150_000)), 1)
    hole = mask[expand(box, step, mask.shape)][::step, ::step].astype(bool, order="C")
    if hole.all():
        return float(max(hole.shape) * step)
    return float(max(_deepest(np.where(hole, np.int32(_UNREACHED), np.int32(0))), 1) * step)


@kernel
def _deepest(distances: np.ndarray) -> int:
    """The greatest taxicab distance from a zero, by the two sweeps of a chamfer transform."""
    rows, columns = distances.shape
    deepest = 0
    for is_back in (False, True):
        for number in range(rows):
            y = rows - 1 - number if is_back else number
            row = distances[y]
            if number:
                before = distances[y + 1 if is_back else y - 1]
                for x in range(columns):
                    row[x] = min(row[x], before[x] + 1)
            last = _UNREACHED
            for step in range(columns):
                x = uint32(columns - 1 - step if is_back else step)
                last = row[x] = min(row[x], last + 1)
                deepest = max(deepest, last * is_back)
    return deepest


def _divide(mask: np.ndarray, box: Box, margin_for: Callable[[float], int]) -> Iterator[Job]:
    depth = hole_depth(mask, box)
    margin = margin_for(depth)
    job = Job(box, expand(box, margin, mask.shape), depth)
    halves = _halves(mask, job, margin) if area(job.window) > _SMALL_WINDOW else []
    if not halves:
        yield job
    for half in halves:
        if tight := bounding_box(mask[half]):
            yield from _divide(mask, moved(tight, half[0].start, half[1].start), margin_for)


def _halves(mask: np.ndarray, job: Job, margin: int) -> list[Box]:
    """Two parts of the job's core, or none if the holes are no specks and need most of its window anyway."""
    part = mask[job.core]
    bands = np.array([part[top : top + _CELL].any(axis=0) for top in range(0, len(part), _CELL)])
    cells = np.logical_or.reduceat(bands, np.arange(0, part.shape[1], _CELL), axis=1)
    reach = margin // _CELL
    needed = ndimage.maximum_filter(np.pad(cells, reach), 2 * reach + 1)
    is_speckled = area(job.window) > _SPECKLED_WINDOW and min(part.shape) > max(_SPECKS * job.depth, 4 * margin)
    if needed.mean() > 0.5 and not is_speckled:
        return []
    axis = int(np.argmax(cells.shape))
    middle = cells.shape[axis] // 2
    gaps = np.flatnonzero(~cells.any(axis=1 - axis))
    if not len(gaps) and area(job.window) < _LARGE_WINDOW and not is_speckled:
        return []
    cut = int(gaps[np.argmin(np.abs(gaps - middle))]) if len(gaps) else middle
    side = job.core[axis]
    other = job.core[1 - axis]
    sides = slice(side.start, side.start + cut * _CELL), slice(side.start + cut * _CELL, side.stop)
    return [(other, half) if axis else (half, other) for half in sides]
