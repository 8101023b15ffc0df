"""Filling a hole with what another shot of the same place shows there."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from ...engines import alignment
from ...imaging.appearance import Appearance
from ...imaging.boxes import Box, expand, shape_of, within
from ...imaging.masks import grown_by_square
from ...imaging.pixels import Picture, sample_of
from ...imaging.pyramids import fill_smoothly, reduced, resize
from ...imaging.ranges import value_range
from ...imaging.warping import projected, sampled
from ...runtime import progress
from .hole_filling import margin_for
from .holes import Job, plan_jobs

_MATCHED_SIDE = 900
_COMPARED_SIDE = 320
_SEAM = 3  # pixels beside the hole, whose difference between the shots is spread over it
_QUANTILES = np.linspace(0.02, 0.98, 13)


class _Shot(NamedTuple):
    picture: Picture  # in the photo's format
    visible: np.ndarray


def borrow(
    picture: Picture, hole: np.ndarray, other: Picture, visible: np.ndarray
) -> tuple[Picture, np.ndarray] | None:
    """The picture with what the `visible` part of `other` shows in its hole, and what is left of the hole.

    None if that is a picture of another place, or of another part of this one.
    """
    (ours, our_scale), (theirs, their_scale) = _grey(picture, ~hole), _grey(other, visible)
    found = alignment.match_shots(ours, theirs)
    matches = alignment.Matches((found.ours + 0.5) * our_scale - 0.5, (found.theirs + 0.5) * their_scale - 0.5)
    result, rest = replace(picture, pixels=picture.pixels.copy()), hole.copy()
    is_same_place = False
    for job in progress.steps(plan_jobs(hole, lambda depth: margin_for(depth) // 2)):
        middle = np.array([(side.start + side.stop - 1) / 2 for side in job.core])
        homography = matches.homography(middle, max(shape_of(job.window)), tolerance=3 * their_scale.max())
        if homography is not None:
            is_same_place |= _borrow_part(picture, hole, job, _Shot(other, visible), homography, result, rest)
    return (result, rest) if is_same_place else None


def _grey(picture: Picture, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The picture reduced for matching, with NaN where it is not known; and by how much, down and across."""
    step = max(max(picture.shape) // (2 * _MATCHED_SIDE), 1)
    pixels, known = picture.pixels[::step, ::step], known[::step, ::step]
    grey = Appearance.of(replace(picture, pixels=np.where(known[..., None], pixels, 0))).floats(pixels).mean(axis=2)
    grey = reduced(np.where(known, grey, np.float32(np.nan))[..., None], _MATCHED_SIDE)[..., 0]
    return grey, np.divide(picture.shape, grey.shape)


def _borrow_part(
    picture: Picture, mask: np.ndarray, job: Job, shot: _Shot, homography: np.ndarray, result: Picture, rest: np.ndarray
) -> bool:
    """Write what can be taken into `result`, and clear it in `rest`. Returns whether the shot reaches the hole."""
    hole = mask[job.window]
    photo = np.nan_to_num(picture.decode(picture.pixels[job.window]), posinf=0, neginf=0)
    appearance = Appearance.of(replace(picture, pixels=np.where(hole[..., None], 0, photo)))
    looks = appearance.floats(photo)
    laid = _laid(looks, appearance, hole, job, shot, homography)
    if laid is None or not np.isfinite(laid[hole]).any():
        return False
    is_seen = np.isfinite(laid).all(axis=2)
    if not (is_seen & ~hole).any():
        return False
    _match_exposure(laid, photo, is_seen & ~hole)

    ours, theirs = (reduced(each, _COMPARED_SIDE) for each in (looks, appearance.floats(laid)))
    small_hole = reduced(hole[..., None], _COMPARED_SIDE)[..., 0] > 0
    blocked = Image.fromarray(alignment.blocked_part(ours, theirs, small_hole)).resize(hole.shape[::-1])
    is_good = is_seen & ~np.asarray(blocked)
    taken = np.zeros(hole.shape, bool)
    core = within(job.core, job.window)
    taken[core] = (hole & is_good)[core]
    seam = grown_by_square(hole, _SEAM) & ~hole & is_good
    if taken.any() and seam.any():
        limits = value_range([(photo, ~hole), (np.nan_to_num(laid), taken)], picture.has_alpha)
        colours = laid[taken] + fill_smoothly(np.nan_to_num(photo - laid), seam)[taken]
        result.pixels[job.window][taken] = picture.encode(limits.confine(colours))
        rest[job.window] &= ~taken
    return True


def _laid(
    looks: np.ndarray, appearance: Appearance, hole: np.ndarray, job: Job, shot: _Shot, homography: np.ndarray
) -> np.ndarray | None:
    """The shot in register with the job's window, which has these `looks`: decoded, and NaN where it shows nothing."""
    origin = np.array([side.start for side in job.window])
    places = np.moveaxis(np.indices(hole.shape, np.float64), 0, -1)
    rough = projected(homography, places + origin)
    if (box := _box_of(rough, shot.picture.shape)) is None:
        return None
    source = shot.picture.decode(shot.picture.pixels[box])
    source[~shot.visible[box]] = np.nan
    steps = projected(homography, origin + np.array(hole.shape) / 2 + [[0, 0], [1, 0], [0, 1]])
    zoom = np.sqrt(abs(np.linalg.det(steps[1:] - steps[0])))
    if zoom > 1.3:  # or it would alias
        source = resize(source, np.maximum(np.divide(shape_of(box), zoom / 1.15), 1).astype(int).tolist())
    scale = np.divide(source.shape[:2], shape_of(box))

    def seen_at(at: np.ndarray) -> np.ndarray:
        in_box = at - [side.start for side in box] + 0.5
        seen = sampled(source, in_box * scale - 0.5)
        seen[((in_box < 0) | (in_box > shape_of(box))).any(axis=-1)] = np.nan
        return seen

    ours, theirs = looks.mean(axis=2), appearance.floats(seen_at(rough)).mean(axis=2)
    ours[hole] = theirs[hole] = np.nan  # both, or their local means would differ beside it
    nearness = (1 / (1 + ndimage.distance_transform_cdt(~hole) / (job.depth / 4 + 4))).astype(np.float32)
    exact = projected(homography, alignment.refined(ours, theirs, nearness)(places) + origin)
    shifts = (exact - places)[hole]
    shift = np.rint(np.median(shifts, axis=0))  # from a tripod, whole pixels are copied and keep their grain
    return seen_at(places + shift if np.abs(shifts - shift).max() < 0.25 else exact)


def _box_of(places: np.ndarray, shape: tuple[int, int]) -> Box | None:
    """The box round those of the places that lie in a picture, with room to refine them."""
    inside = places[((places >= 0) & (places < shape)).all(axis=-1)].astype(int)
    if not len(inside):
        return None
    (top, left), (bottom, right) = inside.min(axis=0), inside.max(axis=0) + 1
    return expand(np.s_[top:bottom, left:right], 8 + (bottom - top + right - left) // 20, shape)


def _match_exposure(shot: np.ndarray, photo: np.ndarray, among: np.ndarray) -> None:
    """Give each of the shot's channels the photo's tone curve, in place. The third that fits worst is left out."""
    theirs, ours = (sample_of(each, among, 20_000) for each in (shot, photo))
    is_kept = np.ones(len(ours), bool)
    for _ in range(3):
        errors = np.abs(_toned(theirs, theirs[is_kept], ours[is_kept]) - ours).sum(axis=1)
        is_kept = errors <= np.quantile(errors, 2 / 3)
    shot[...] = _toned(shot, theirs[is_kept], ours[is_kept])


def _toned(values: np.ndarray, theirs: np.ndarray, ours: np.ndarray) -> np.ndarray:
    """The values with the curve that takes quantiles to quantiles. Beyond those it goes on as a gain."""
    toned = np.empty(values.shape, np.float32)
    for channel, (old, new) in enumerate(
        zip(*(np.quantile(each, _QUANTILES, axis=0).T for each in (theirs, ours)), strict=True)
    ):
        gain = np.clip((np.abs(new).mean() + 1e-9) / (np.abs(old).mean() + 1e-9), 1 / 16, 16)
        toned[..., channel] = gain * values[..., channel] + np.interp(values[..., channel], old, new - gain * old)
    return toned
