"""Where a wire ends on each side, halo and all."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .strip import Reader, Strip

_PIECE = 72  # sections that are measured together
_FAINT = 0.12  # of the steepest step across the wire
_SOLID = 0.25  # of the wire's greatest difference from the background
_CLUTTER = 2.0
_FARTHEST = 0.75  # of the width, from the middle
_NARROWEST = 0.85  # of the whole wire's extent, for a piece of it
_SAFETY = 0.3  # pixels
_SHARE_OF_SAFETY = 0.06  # of the width
_HALO = 10  # pixels that it may reach beyond a thin wire
_SHARE_OF_HALO = 0.3  # of a thick one's width, besides
_FAINTEST_HALO = 1.3 / 255
_THIN, _FRINGE = 8, 0.2  # a wire that is wider has a halo of at least this share of the rest
_OPPONENTS = np.array([[1, 1, 1], [1.5, -1.5, 0], [-1, -1, 2]], np.float32) / 3  # colour bleeds farther than light
_TAIL = 1.2  # times its measured width, since it fades out
_PARTS = 6  # of a wire, whose halos are compared


class Wire(NamedTuple):
    left: np.ndarray  # (points, 2): its two edges, outside its halo
    right: np.ndarray
    evidence: float = 0
    unseen: float = 0  # the share of its length on which nothing shows

    @property
    def middle(self) -> np.ndarray:
        return np.asarray((self.left + self.right) / 2)


def wire_along(strip: Strip, read: Reader, width: float) -> Wire:
    """The wire of about this width that a strip follows."""
    left, right = _edges(strip, read, width)
    left_halo, right_halo = _halos(strip, read, float(np.median(left)), float(np.median(right)))
    return Wire(strip.beside(-left - left_halo), strip.beside(right + right_halo))


def body_of(strip: Strip, read: Reader, width: float, widest: float) -> tuple[float, float]:
    """The middle and the width of a wire, of which a strip of this width may follow only a highlight or a dark side."""
    reach = int(widest) + 4
    sections = strip.sections(read, reach)
    shares = np.linspace(0, 1, 2 * reach + 1, dtype=np.float32)[:, None]
    backgrounds = sections[:, :1] * (1 - shares) + sections[:, -1:] * shares
    profile = _profile(sections - backgrounds)
    half = int(width / 2)
    is_solid = profile > _SOLID * profile[reach - half : reach + half + 1].max()

    def extent_of(side: slice) -> int:
        extent = half + int(np.argmin(is_solid[side][half + 1 :]))
        # A background that changes beside the wire also differs from that line, but only fades away.
        drop = profile[side][max(extent - half - 2, 0)] - profile[side][min(extent + half + 2, reach)]
        return extent if drop > _SOLID / 2 * profile.max() else half

    left, right = extent_of(slice(reach, None, -1)), extent_of(slice(reach, None))
    return ((right - left) / 2, left + right + 1) if left + right > 1.3 * width + 3 else (0, width)


def _edges(strip: Strip, read: Reader, width: float) -> tuple[np.ndarray, np.ndarray]:
    """How far the wire reaches each way on each section, for a strip along a wire of about this width.

    The wire goes on for as long as there are steps of colour that run along with it.
    """
    steps = np.diff(strip.sections(read, int(1.5 * width) + 6), axis=1)
    pieces = np.array_split(steps, max(len(steps) // _PIECE, 1))

    def extents_of(sections: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
        profile = _profile(sections)
        return _extents(profile, width) if profile.max() > 2 * _CLUTTER * np.median(profile) else otherwise

    # Where the wire is lost in the clutter, it is taken to be as wide as elsewhere.
    usual = extents_of(steps, np.full(2, width / 2))
    extents = [extents_of(piece, usual) for piece in pieces]
    steady = np.maximum(ndimage.median_filter(np.array(extents), (3, 1), mode="mirror"), _NARROWEST * usual)
    steady += _SAFETY + _SHARE_OF_SAFETY * width
    middles = (np.arange(len(pieces)) + 0.5) * len(steps) / len(pieces)
    left, right = (np.interp(np.arange(len(steps)), middles, side) for side in steady.T)
    return left, right


def _halos(strip: Strip, read: Reader, left: float, right: float) -> list[int]:
    """By how many pixels beyond each edge the colours still follow the wire, from sharpening, blur or colour bleed.

    A halo is too faint to see in one section. But it would stay as a line, and tint the fill between.
    """
    widest = int(_HALO + _SHARE_OF_HALO * (left + right))
    reach = int(max(left, right)) + 2 * widest
    sections = np.einsum("soc,kc->sok", strip.sections(read, reach), _OPPONENTS)
    sides = sections[:, reach - int(left) - 1 :: -1], sections[:, reach + int(right) + 1 :]
    least = min(_FRINGE * max(left + right - _THIN, 0), _HALO)
    halos = []
    for side in sides:
        parts = np.array_split(side[:, : widest + 6], min(_PARTS, len(side)))
        steps = np.array([_usual_steps(part) for part in parts])
        steps -= np.median(steps[:, widest // 2 :], axis=1, keepdims=True)  # the background's own gradient
        profiles = np.cumsum(steps[:, ::-1], axis=1)[:, ::-1]
        profiles -= np.median(profiles[:, widest // 2 :], axis=1, keepdims=True)
        low, high = np.percentile(profiles, (20, 80), axis=0)
        agreed = np.maximum(low, -high)  # a halo is the same all along, and the background is not
        clutter = np.median(np.abs(np.diff(side[:, widest // 2 :: 3], axis=1)), axis=(0, 1))
        is_halo = (agreed[:widest] > np.maximum(_FAINTEST_HALO, clutter / 4)).any(axis=1)
        is_halo[:-1] |= is_halo[1:]  # between a dark edge and a light halo, the difference passes through zero
        halos.append(max(math.ceil(_TAIL * np.argmin(np.r_[is_halo, False])), int(least)))
    return halos


def _usual_steps(sections: np.ndarray) -> np.ndarray:
    """The mean steps of colour across the sections, without those of whatever crosses them."""
    steps = np.sort(np.diff(sections, axis=1), axis=0)
    return np.asarray(steps[len(steps) // 5 : len(steps) - len(steps) // 5].mean(axis=0))


def _profile(sections: np.ndarray) -> np.ndarray:
    """The size of what most sections agree on."""
    return np.asarray(np.linalg.norm(np.median(sections, axis=0), axis=1))


def _extents(profile: np.ndarray, width: float) -> np.ndarray:
    """How far the wire reaches each way from the middle. Past half its width, a stretch with no step ends it."""
    middle = len(profile) // 2
    is_beside = np.abs(np.arange(len(profile)) - middle) > width / 2 + 2
    is_step = profile > max(_FAINT * profile.max(), _CLUTTER * np.median(profile[is_beside]))
    extents = np.full(2, width / 2)
    for number, side in enumerate((is_step[:middle][::-1], is_step[middle:])):
        for place in np.flatnonzero(side):
            if place <= extents[number] + max(0.3 * width, 1):
                extents[number] = max(extents[number], place + 0.5)
    return np.minimum(extents, _FARTHEST * width + 2)
