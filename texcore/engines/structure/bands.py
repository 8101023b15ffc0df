"""The picture beside a curve is read as a straight strip, whose gaps are filled with other stretches of itself."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.blending import Mosaic
from ...imaging.curves import prolonged, tangents
from ...imaging.masks import positions

_MOST_CANDIDATES = 400
_PROFILE_WEIGHT = 1.0


class Band(NamedTuple):
    mosaic: Mosaic
    in_strip: np.ndarray  # (pixels, 2): where each lies along the curve and across it
    strip: np.ndarray  # (length, breadth, 2): the pixel that each place of the strip shows
    known: np.ndarray  # (length, breadth) bool
    copied: np.ndarray  # (length,): the row of the strip that each is copied from
    reach: int

    def colour_changes(self, image: np.ndarray) -> np.ndarray:
        """What makes the copies' colours go evenly from one side of the hole to the other."""
        strip = image[self.strip[..., 0], self.strip[..., 1]]
        present = ndimage.uniform_filter1d(
            np.where(self.known[..., None], strip, strip[self.copied]), 2 * self.reach, 0
        )
        changes = ndimage.uniform_filter1d(_profiles(strip, self.known, self.reach) - present, 3, 1)
        return np.ascontiguousarray(changes[*self.in_strip.T], np.float32)


def continue_along(
    image: np.ndarray, hole: np.ndarray, curve: np.ndarray, reach: int, rng: np.random.Generator
) -> Band | None:
    """Origins for the hole's pixels within `reach` of the curve. None if it passes nothing to copy."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    for extra in (0, 4 * reach, 16 * reach):  # a line may end at the rim of the hole, or short of it
        points = prolonged(curve, extra)
        forward = tangents(points)
        sideways = forward[:, ::-1] * (1, -1)
        strip = np.rint(points[:, None] + sideways[:, None] * np.arange(-reach, reach + 1)[:, None]).astype(np.int32)
        inside = ((strip >= 0) & (strip < hole.shape)).all(axis=2)
        strip = np.clip(strip, 0, np.subtract(hole.shape, 1))
        missing = hole[strip[..., 0], strip[..., 1]] & inside
        known = inside & ~missing
        starts = np.flatnonzero(
            np.convolve(known.all(axis=1), np.ones(2 * reach), "full")[2 * reach - 1 :] == 2 * reach
        )
        if len(starts) >= reach:
            break
    if not len(starts) or not missing.any():
        return None
    copied = _copied_rows(image[strip[..., 0], strip[..., 1]], known, missing, starts, reach, rng)

    pixels = positions(hole)
    gaps, along = KDTree(points).query(pixels, distance_upper_bound=reach)
    pixels, along = pixels[np.isfinite(gaps)], along[np.isfinite(gaps)]
    ahead, across = (((pixels - points[along]) * axes[along]).sum(axis=1)[:, None] for axes in (forward, sideways))
    rows = copied[along]
    origins = np.rint(points[rows] + forward[rows] * ahead + sideways[rows] * across).astype(np.int32)
    origins = np.clip(origins, 0, np.array(hole.shape, np.int32) - 1)
    fits = ~hole[*origins.T]
    in_strip = np.stack([along, np.rint(across[:, 0]).astype(int) + reach], axis=1)
    return Band(Mosaic(pixels[fits], origins[fits]), in_strip[fits], strip, known, copied, reach)


def _profiles(strip: np.ndarray, known: np.ndarray, reach: int) -> np.ndarray:
    """The strip, smoothed along the curve, and drawn straight through its gaps."""
    weights = ndimage.uniform_filter1d(known.astype(np.float32), 2 * reach, 0, mode="constant")
    sums = ndimage.uniform_filter1d(strip * known[..., None], 2 * reach, 0, mode="constant")
    profiles = np.empty_like(strip)
    for column, channel in np.ndindex(strip.shape[1:]):
        rows = np.flatnonzero(weights[:, column] > 0.45)
        means = sums[rows, column, channel] / weights[rows, column]
        profiles[:, column, channel] = np.interp(np.arange(len(strip)), rows, means)
    return profiles


def _copied_rows(
    strip: np.ndarray, known: np.ndarray, missing: np.ndarray, starts: np.ndarray, step: int, rng: np.random.Generator
) -> np.ndarray:
    """The cheapest chain of stretches, each overlapping half of the last, by dynamic programming."""
    starts = np.sort(rng.permutation(starts)[: min(_MOST_CANDIDATES, max(len(starts) * 3 // 4, 1))])
    stretches = strip[starts[:, None] + np.arange(2 * step)]
    halves = [part.reshape(len(starts), -1) for part in (stretches[:, step:], stretches[:, :step])]
    joins = (halves[0] ** 2).sum(axis=1)[:, None] + (halves[1] ** 2).sum(axis=1) - 2 * halves[0] @ halves[1].T
    profiles, means = _profiles(strip, known, step), stretches.mean(axis=1)
    gaps = np.flatnonzero(missing.any(axis=1))
    anchors = range(gaps[0] - step, gaps[-1] + 1, step)
    totals, choices = np.zeros(len(starts)), []
    for anchor in anchors:
        rows = np.clip(np.arange(anchor, anchor + 2 * step), 0, len(strip) - 1)
        paths = totals[:, None] + joins * (anchor != anchors[0])
        choices.append(paths.argmin(axis=0))
        # Without the profile, the stretches that show the least would join best, and the line would fade.
        totals = paths.min(axis=0) + _PROFILE_WEIGHT * step * ((means - profiles[rows].mean(axis=0)) ** 2).sum(
            axis=(1, 2)
        )
        totals += ((stretches[:, known[rows]] - strip[rows][known[rows]]) ** 2).sum(axis=(1, 2))
    copied, chosen = np.arange(len(strip)), totals.argmin()
    for anchor, choice in zip(anchors[::-1], choices[::-1], strict=True):
        rows = np.arange(max(anchor, 0), min(anchor + step + step // 2, len(strip)))
        copied[rows], chosen = rows - anchor + starts[chosen], choice[chosen]
    last = np.arange(min(anchors[-1] + step, len(strip)), min(anchors[-1] + 2 * step, len(strip)))
    copied[last] = last - anchors[-1] + starts[totals.argmin()]
    return copied
