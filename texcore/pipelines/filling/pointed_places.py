"""Filling a hole with a copy of the place that a user has pointed at, in step with what lies round the hole."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...engines import alignment
from ...imaging.appearance import Appearance
from ...imaging.boxes import Box, expand, moved, overlap, shape_of, whole, within
from ...imaging.masks import Mask, grow, grown_by_square
from ...imaging.pixels import Picture, size_text
from ...imaging.pyramids import fill_smoothly
from ...imaging.ranges import value_range
from ...imaging.warping import read_at, smoothed_for
from ...runtime import progress
from ...runtime.errors import InputError
from .holes import Job, plan_jobs

_LEAST_REACH, _REACH_PER_SIDE, _REACH_PER_DISTANCE = 14, 0.18, 0.35  # of the snap, in pixels
_WORTH_BENDING = 0.8  # of the difference round the hole; any bend softens the grain
_SEAM = 3  # pixels beside the hole, whose difference from the copy is spread over it
_LIGHT_SIDE = 21  # pixels, over which that is averaged
_CLASH = 0.08  # a difference there, of white, that is an edge out of place and no change of light
_JOINT = 5  # pixels inside such a place, which the ordinary fill joins up


Offset = tuple[int, int]  # from the hole to its source


def copy_pointed_place(
    pictures: list[Picture], hole: np.ndarray, offset: Offset, avoided: Mask | None
) -> tuple[list[Picture], np.ndarray]:
    """The pictures with the copy in their hole, and what is left of the hole: where the source is hidden or clashes."""
    results = [replace(picture, pixels=picture.pixels.copy()) for picture in pictures]
    rest = hole.copy()
    hidden = hole | avoided.covers() if avoided else hole
    for job in progress.steps(plan_jobs(hole, lambda depth: int(depth / 2) + 16)):
        if box := _source_box(job, offset, hole.shape):
            _copy(pictures, hole, job, _Source(box, hidden[box]), offset, results, rest)
    if hole.any() and np.array_equal(rest, hole):
        raise InputError(
            f"copy_from points {offset[1]} right and {offset[0]} down, at nothing that can be copied; "
            f"point at a place in the image ({size_text(hole.shape)}) that lies outside the mask."
        )
    return results, rest


class _Source(NamedTuple):
    box: Box
    hidden: np.ndarray

    def of(self, picture: Picture) -> np.ndarray:
        """Its decoded pixels, and NaN where they may not be copied."""
        return np.where(self.hidden[..., None], np.float32(np.nan), picture.decode(picture.pixels[self.box]))


def _source_box(job: Job, offset: Offset, shape: tuple[int, ...]) -> Box | None:
    box = overlap(moved(job.window, *offset), whole(shape))
    return box and expand(box, max(shape_of(job.window)) // 2, shape)


def _copy(
    pictures: list[Picture],
    mask: np.ndarray,
    job: Job,
    source: _Source,
    offset: Offset,
    results: list[Picture],
    rest: np.ndarray,
) -> None:
    """Write the copy of one job into the results, and clear it in `rest`."""
    hole = mask[job.window]
    own = _Source(job.window, hole)
    appearance = Appearance.of(replace(pictures[0], pixels=np.nan_to_num(own.of(pictures[0]))))
    ours, theirs = (appearance.floats(each.of(pictures[0])) for each in (own, source))
    places, zoom = _places(ours, theirs, hole, job, source.box, offset)
    copied = read_at(smoothed_for(theirs, zoom), places, np.nan)
    differences = ours - copied
    seam = grown_by_square(hole, _SEAM) & np.isfinite(differences[..., 0])
    clashes = _clashes(differences, seam)
    taken = np.zeros(hole.shape, bool)
    core = within(job.core, job.window)
    taken[core] = (hole & np.isfinite(copied[..., 0]))[core]
    taken &= ~grow(clashes, min(_JOINT, int(job.depth / 3)) + 1)
    if not taken.any():
        return
    for picture, result in zip(pictures, results, strict=True):
        photo, laid = own.of(picture), read_at(smoothed_for(source.of(picture), zoom), places, np.nan)
        colours = laid[taken]
        if (seam & ~clashes).any():
            colours += _membrane(photo - laid, seam & ~clashes)[taken]
        limits = value_range([(photo, ~hole), (laid, taken)], picture.has_alpha)
        result.pixels[job.window][taken] = picture.encode(limits.confine(colours))
    rest[job.window] &= ~taken


def _membrane(differences: np.ndarray, seam: np.ndarray) -> np.ndarray:
    """The differences along the seam, spread smoothly. They are averaged first, or each speck would leave a blot."""
    weights = ndimage.uniform_filter(np.float32(seam), _LIGHT_SIDE)[..., None]
    sums = ndimage.uniform_filter(np.where(seam[..., None], differences, 0), (_LIGHT_SIDE, _LIGHT_SIDE, 1))
    return fill_smoothly(sums / np.maximum(weights, 1e-6), seam)


def _places(
    ours: np.ndarray, theirs: np.ndarray, hole: np.ndarray, job: Job, box: Box, offset: Offset
) -> tuple[np.ndarray, float]:
    """For each pixel of the job's window, the place in the source's box that it is copied from; and their spacing."""
    grid = np.moveaxis(np.indices(hole.shape, np.float64), 0, -1)
    nearness = np.exp(-ndimage.distance_transform_cdt(~hole) / (job.depth / 6 + 4)).astype(np.float32)
    middle = np.array([(side.start + side.stop) // 2 for side in within(job.core, job.window)])
    shift = np.array([side.start for side in within(job.window, box)]) + offset
    reach = min(max(_REACH_PER_SIDE * max(shape_of(job.core)), _LEAST_REACH), _REACH_PER_DISTANCE * np.hypot(*offset))
    snap = alignment.snapped(ours, theirs, nearness, alignment.Snap(middle, shift), max(reach, 1))
    laid = read_at(theirs, snap(grid), np.nan).mean(axis=2)
    laid[hole] = np.nan  # as in ours, or their local means would differ beside it
    bent = snap(alignment.refined(ours.mean(axis=2), laid, nearness)(grid))
    errors = [_error(ours - read_at(theirs, places, np.nan), nearness) for places in (snap(grid), bent)]
    return bent if errors[1] < _WORTH_BENDING * errors[0] else snap(grid), np.exp(max(snap.zoom))


def _error(differences: np.ndarray, nearness: np.ndarray) -> float:
    is_seen = np.isfinite(differences[..., 0])
    if not is_seen.any():
        return np.inf
    seen, weights = differences[is_seen], nearness[is_seen]
    return float(np.average(np.abs(seen - np.average(seen, 0, weights)).sum(axis=1), weights=weights))


def _clashes(differences: np.ndarray, seam: np.ndarray) -> np.ndarray:
    """The part of the seam where the copy and the photo show different things. Their grains may differ."""
    if not seam.any():
        return seam
    departures = np.where(seam[..., None], differences - np.median(differences[seam], axis=0), 0)
    sizes = np.abs(ndimage.uniform_filter(departures, (5, 5, 1))).max(axis=2)
    sizes /= np.maximum(ndimage.uniform_filter(np.float32(seam), 5), 0.1)
    return np.asarray(seam & (sizes > max(_CLASH, 3 * np.percentile(sizes[seam], 25))))
