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
_FLOOR, _MOST_GAIN = 0.1, 1.6  # of the gain: what is added to both lights, and how far it may change contrast
_ROUNDS, _LEFT_OVER = 4, 0.05  # another round is made while more than this share of the hole is open
_CLASH = 0.08  # a difference there, of white, that is an edge out of place and no change of light
_JOINT = 5  # pixels inside such a place, which the ordinary fill joins up


Offset = tuple[int, int]  # from the hole to its source


def copy_pointed_place(
    pictures: list[Picture], hole: np.ndarray, offset: Offset, avoided: Mask | None
) -> tuple[list[Picture], np.ndarray]:
    """The pictures with the copy in their hole, and what is left of the hole: where the source is hidden or clashes."""
    results = [replace(picture, pixels=picture.pixels.copy()) for picture in pictures]
    rest = hole.copy()
    open_part = hole.copy()  # what no copy has reached
    for _ in progress.steps(range(_ROUNDS)):  # a place that overlaps the hole is copied again from the copy
        hidden, count = rest | avoided.covers() if avoided else rest.copy(), np.count_nonzero(open_part)
        for job in plan_jobs(open_part, lambda depth: int(depth / 2) + 16):
            if box := _source_box(job, offset, hole.shape):
                _copy(results, job, _Source(box, hidden[box]), offset, rest, open_part)
        if not _LEFT_OVER * np.count_nonzero(hole) < np.count_nonzero(open_part) < count:
            break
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
    results: list[Picture], job: Job, source: _Source, offset: Offset, rest: np.ndarray, open_part: np.ndarray
) -> None:
    """Write the copy of one job into the results, and clear it in `rest`; and with its joints, in `open_part`."""
    hole = rest[job.window].copy()
    own = _Source(job.window, hole)
    appearance = Appearance.of(replace(results[0], pixels=np.nan_to_num(own.of(results[0]))))
    ours, theirs = (appearance.floats(each.of(results[0])) for each in (own, source))
    places, zoom = _places(ours, theirs, hole, job, source.box, offset)
    copied = read_at(smoothed_for(theirs, zoom), places, np.nan)
    seam = grown_by_square(hole, _SEAM) & np.isfinite((ours - copied)[..., 0])
    clashes = _clashes(ours, copied, seam)
    reached = np.zeros(hole.shape, bool)
    core = within(job.core, job.window)
    reached[core] = (open_part[job.window] & np.isfinite(copied[..., 0]))[core]
    taken = reached & ~grow(clashes, min(_JOINT, int(job.depth / 3)) + 1)
    if not taken.any():
        return
    for result in results:
        photo, laid = own.of(result), read_at(smoothed_for(source.of(result), zoom), places, np.nan)
        if result.normals:  # the place may be flipped
            laid = result.normals.turned(laid, np.stack(np.gradient(places, axis=(0, 1)), axis=-1))
        colours = _relit(laid, photo, seam & ~clashes)[taken]
        limits = value_range([(photo, ~hole), (laid, taken)], result.has_alpha)
        result.pixels[job.window][taken] = result.encode(limits.confine(colours))
    rest[job.window] &= ~taken
    open_part[job.window] &= ~reached


def _relit(copy: np.ndarray, photo: np.ndarray, seam: np.ndarray) -> np.ndarray:
    """The copy in the light that the photo has along the seam. Light multiplies, or darkening would saturate."""
    if not seam.any():
        return copy
    theirs, ours = (_membrane(each, seam) for each in (copy, photo))
    floor = _FLOOR * np.abs(theirs).mean() + 1e-12
    gain = ((np.abs(ours) + floor) / (np.abs(theirs) + floor)).clip(1 / _MOST_GAIN, _MOST_GAIN)
    return np.asarray(ours + gain * (copy - theirs))


def _membrane(image: np.ndarray, seam: np.ndarray) -> np.ndarray:
    """The colours along the seam, spread smoothly. They are averaged first, or each speck would leave a blot."""
    weights = ndimage.uniform_filter(np.float32(seam), _LIGHT_SIDE)[..., None]
    sums = ndimage.uniform_filter(np.where(seam[..., None], image, 0), (_LIGHT_SIDE, _LIGHT_SIDE, 1))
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
    is_slight = np.abs(bent - snap(grid))[hole].max() < reach / 2
    return bent if is_slight and errors[1] < _WORTH_BENDING * errors[0] else snap(grid), np.exp(max(snap.zoom))


def _error(differences: np.ndarray, nearness: np.ndarray) -> float:
    is_seen = np.isfinite(differences[..., 0])
    if not is_seen.any():
        return np.inf
    seen, weights = differences[is_seen], nearness[is_seen]
    return float(np.average(np.abs(seen - np.average(seen, 0, weights)).sum(axis=1), weights=weights))


def _clashes(ours: np.ndarray, copied: np.ndarray, seam: np.ndarray) -> np.ndarray:
    """The part of the seam where the copy and the photo show different things. Grain and light may differ."""
    if not seam.any():
        return seam
    lights = [_membrane(each.mean(axis=2, keepdims=True), seam).clip(0) + _FLOOR for each in (ours, copied)]
    differences = ours - copied * (lights[0] / lights[1]).clip(1 / _MOST_GAIN, _MOST_GAIN)
    departures = np.where(seam[..., None], differences - np.median(differences[seam], axis=0), 0)
    sizes = np.abs(ndimage.uniform_filter(departures, (5, 5, 1))).max(axis=2)
    sizes /= np.maximum(ndimage.uniform_filter(np.float32(seam), 5), 0.1)
    return np.asarray(seam & (sizes > np.clip(3 * np.percentile(sizes[seam], 25), _CLASH, 2 * _CLASH)))
