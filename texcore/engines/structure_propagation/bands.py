"""The picture beside a curve is read as a straight strip, whose gaps are filled with other stretches of itself."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.blending import Mosaic
from ...imaging.curves import prolonged, tangents
from ...imaging.masks import coordinates_of

_MOST_CANDIDATES = 400
_PROFILE_WEIGHT = 1.0


class _Strip(NamedTuple):
    """The picture beside a curve. Each row crosses the curve, and the middle column runs along it."""

    points: np.ndarray  # (length, 2) float: the curve
    forward: np.ndarray  # (length, 2): its unit tangents
    sideways: np.ndarray  # and its normals
    pixels: np.ndarray  # (length, breadth, 2) int32: the pixel that each place shows
    known: np.ndarray  # (length, breadth) bool
    missing: np.ndarray  # likewise: in the hole. What is off the picture is neither

    @staticmethod
    def along(points: np.ndarray, hole: np.ndarray, reach: int) -> "_Strip":
        forward = tangents(points)
        sideways = forward[:, ::-1] * (1, -1)
        pixels = np.rint(points[:, None] + sideways[:, None] * np.arange(-reach, reach + 1)[:, None]).astype(np.int32)
        inside = ((pixels >= 0) & (pixels < hole.shape)).all(axis=2)
        pixels = np.clip(pixels, 0, np.subtract(hole.shape, 1))
        missing = hole[pixels[..., 0], pixels[..., 1]] & inside
        return _Strip(points, forward, sideways, pixels, inside & ~missing, missing)

    def colours(self, image: np.ndarray) -> np.ndarray:
        return np.asarray(image[self.pixels[..., 0], self.pixels[..., 1]])

    def known_stretches(self, length: int) -> np.ndarray:
        """The first row of each run of so many wholly known rows."""
        counts = np.convolve(self.known.all(axis=1), np.ones(length), "full")[length - 1 :]
        return np.flatnonzero(counts == length)


class Band(NamedTuple):
    """The hole's pixels beside a curve."""

    mosaic: Mosaic
    in_strip: np.ndarray  # (pixels, 2): where each lies along the curve and across it
    strip: _Strip
    copied_rows: np.ndarray  # (length,): the row of the strip that each is copied from
    reach: int

    def colour_changes(self, image: np.ndarray) -> np.ndarray:
        """Ours: what to add to the copies, so that their colours go evenly from one side of the hole to the other."""
        colours = self.strip.colours(image)
        completed = np.where(self.strip.known[..., None], colours, colours[self.copied_rows])
        present = ndimage.uniform_filter1d(completed, 2 * self.reach, axis=0)
        changes = ndimage.uniform_filter1d(_profiles(colours, self.strip.known, self.reach) - present, 3, axis=1)
        return np.ascontiguousarray(changes[*self.in_strip.T], np.float32)


def continue_along(
    image: np.ndarray, hole: np.ndarray, curve: np.ndarray, reach: int, rng: np.random.Generator
) -> Band | None:
    """Carry what runs along a curve through a hole (Sun et al. 2005, for a single curve).

    `image` is (rows, columns, channels) float32, `hole` (rows, columns) bool, and `curve` (points, 2), a pixel apart.
    Returns origins for the hole's pixels within `reach` of the curve, or None if it passes nothing to copy.
    """
    for extra in (0, 4 * reach, 16 * reach):  # a line may end at the rim of the hole, or short of it
        strip = _Strip.along(prolonged(curve, extra), hole, reach)
        starts = strip.known_stretches(2 * reach)
        if len(starts) >= reach:
            break
    if not len(starts) or not strip.missing.any():
        return None
    copied_rows = _cheapest_chain(strip.colours(image), strip, starts, reach, rng)
    return _band(hole, strip, copied_rows, reach)


def _band(hole: np.ndarray, strip: _Strip, copied_rows: np.ndarray, reach: int) -> Band:
    """The band, in which a pixel lies as far ahead of and beside its curve point as its origin does of the copied."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    pixels = coordinates_of(hole)
    gaps, rows = KDTree(strip.points).query(pixels, distance_upper_bound=reach)
    is_near = np.isfinite(gaps)
    pixels = pixels[is_near]
    rows = rows[is_near]
    steps = pixels - strip.points[rows]
    ahead = (steps * strip.forward[rows]).sum(axis=1, keepdims=True)
    beside = (steps * strip.sideways[rows]).sum(axis=1, keepdims=True)
    copied = copied_rows[rows]
    origins = np.rint(strip.points[copied] + strip.forward[copied] * ahead + strip.sideways[copied] * beside)
    origins = np.clip(origins.astype(np.int32), 0, np.array(hole.shape, np.int32) - 1)
    fits = ~hole[*origins.T]
    in_strip = np.stack([rows, np.rint(beside[:, 0]).astype(int) + reach], axis=1)
    return Band(Mosaic(pixels[fits], origins[fits]), in_strip[fits], strip, copied_rows, reach)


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


def _cheapest_chain(
    colours: np.ndarray, strip: _Strip, starts: np.ndarray, step: int, rng: np.random.Generator
) -> np.ndarray:
    """For each row, the row to copy, found by dynamic programming over anchors that each span two steps."""
    starts = np.sort(rng.permutation(starts)[: min(_MOST_CANDIDATES, max(len(starts) * 3 // 4, 1))])
    stretches = colours[starts[:, None] + np.arange(2 * step)]
    tails = stretches[:, step:].reshape(len(starts), -1)
    heads = stretches[:, :step].reshape(len(starts), -1)
    overlap_costs = (tails**2).sum(axis=1)[:, None] + (heads**2).sum(axis=1) - 2 * tails @ heads.T
    profiles = _profiles(colours, strip.known, step)
    own_profiles = stretches.mean(axis=1)

    gaps = np.flatnonzero(strip.missing.any(axis=1))
    anchors = range(gaps[0] - step, gaps[-1] + 1, step)
    totals = np.zeros(len(starts))
    predecessors = []
    for anchor in anchors:
        rows = np.clip(np.arange(anchor, anchor + 2 * step), 0, len(colours) - 1)
        known = strip.known[rows]
        paths = totals[:, None] + overlap_costs * (anchor != anchors[0])
        predecessors.append(paths.argmin(axis=0))
        # Ours. Without the profile, the stretches that show the least would join best, and the line would fade.
        profile_costs = ((own_profiles - profiles[rows].mean(axis=0)) ** 2).sum(axis=(1, 2))
        known_costs = ((stretches[:, known] - colours[rows][known]) ** 2).sum(axis=(1, 2))
        totals = paths.min(axis=0) + _PROFILE_WEIGHT * step * profile_costs + known_costs

    copied_rows = np.arange(len(colours))
    chosen = totals.argmin()
    for anchor, predecessor in zip(anchors[::-1], predecessors[::-1], strict=True):
        span = 2 * step if anchor == anchors[-1] else step + step // 2
        rows = np.arange(max(anchor, 0), min(anchor + span, len(colours)))
        copied_rows[rows] = rows - anchor + starts[chosen]
        chosen = predecessor[chosen]
    return copied_rows
