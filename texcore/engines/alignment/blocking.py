"""Ours: finding the part of a hole in which the other shot is blocked too, or shows something else.

Round the hole the two shots can be compared. What differs there is followed inwards by its colours, with a graph cut.
"""

import numpy as np
from scipy import ndimage

from ...imaging.min_cut import minimum_cut

_RING = 8  # pixels, in which the shots are compared
_ALIKE = 0.05  # a distance between colours, where white is 1
_PER_CONTRAST = 0.5  # the local deviation that may be added to that, as from a shift by part of a pixel
_LEAST_AGREEMENT = 0.4  # of the ring
_SMOOTHNESS = 6.0
_TRUST = 0.4  # the log-odds that a pixel of unknown colour is what was really there
_CELLS = 32  # of a histogram, along each colour
_RARE = 2.0  # a density of colours
_STILL = 0.3  # the share of something that has to look the same in both shots
_SURE = 100.0


def blocked_part(photo: np.ndarray, shot: np.ndarray, hole: np.ndarray) -> np.ndarray:
    """A mask of what must not be taken from `shot`. Both are (rows, columns, 3) float32 and a few hundred pixels wide.

    The photo still shows what is being removed, and the shot is NaN where it shows nothing.
    """
    is_seen = np.isfinite(shot).all(axis=2)
    shot, photo = np.nan_to_num(shot), np.nan_to_num(photo)
    means, squares = (ndimage.uniform_filter(each, (3, 3, 1)) for each in (photo, photo**2))
    allowed = _ALIKE + _PER_CONTRAST * np.sqrt((squares - means**2).sum(axis=2).clip(0))
    differs = ndimage.binary_opening(np.linalg.norm(photo - shot, axis=2) > allowed, np.ones((3, 3)), border_value=0)
    ring = ndimage.maximum_filter(hole, 2 * _RING + 1) & ~hole & is_seen
    agrees = ring & ~differs
    if np.count_nonzero(agrees) <= _LEAST_AGREEMENT * np.count_nonzero(ring):
        return np.ones(hole.shape, bool)

    is_near = ndimage.maximum_filter(hole, 6 * _RING + 1) & ~hole & is_seen & ~differs
    seeds = ring & differs
    depths = ndimage.distance_transform_cdt(hole)
    background = _density(shot, shot[is_near])
    blocker = np.maximum(_density(shot, photo[depths > depths.max() // 4]), _density(shot, shot[seeds]))
    odds = np.log((background + _RARE) / (blocker + _RARE)).clip(-2, 2) + _TRUST
    chosen = _cut(np.select([seeds, agrees], [-_SURE, _SURE], odds), shot, hole | ring)

    # What merely has a blocker's colours is kept, unless it reaches in from outside or has stood still.
    labels, count = ndimage.label(chosen)
    numbers = np.arange(1, count + 1)
    is_blocker = (ndimage.mean(seeds, labels, numbers) > 0) | (ndimage.mean(~differs, labels, numbers) > _STILL)
    blocked = np.append(False, is_blocker)[labels]
    is_strange = hole & (background < _RARE / 4)  # a head has other colours than the coat that was followed
    blocked = ndimage.binary_propagation(blocked, mask=ndimage.binary_closing(blocked | is_strange) | blocked)
    return np.asarray(ndimage.maximum_filter(ndimage.binary_fill_holes(blocked), 5) | ~is_seen)


def _density(picture: np.ndarray, colours: np.ndarray) -> np.ndarray:
    """How common each pixel's colour is among (count, 3) others, as a multiple of an even share."""

    def cells_of(values: np.ndarray) -> np.ndarray:
        return np.asarray((np.sqrt(values.clip(0, 0.999)) * _CELLS).astype(int) @ [_CELLS**2, _CELLS, 1])

    counts = np.bincount(cells_of(colours), minlength=_CELLS**3).reshape((_CELLS,) * 3)
    smooth = ndimage.gaussian_filter(counts * _CELLS**3 / (len(colours) + 50), 0.7)
    return np.asarray(smooth.ravel()[cells_of(picture)])


def _cut(costs: np.ndarray, colours: np.ndarray, among: np.ndarray) -> np.ndarray:
    """The cheapest set of pixels, whose outline costs least along the picture's edges."""
    numbers = np.full(among.shape, -1)
    numbers[among] = np.arange(np.count_nonzero(among))
    ends = np.hstack([[numbers[1:].ravel(), numbers[:-1].ravel()], [numbers[:, 1:].ravel(), numbers[:, :-1].ravel()]])
    ends = np.ascontiguousarray(ends[:, (ends >= 0).all(axis=0)], np.uint32)
    squares = ((colours[among][ends[0]] - colours[among][ends[1]]).astype(np.float64) ** 2).sum(axis=1)
    chosen = among.copy()
    chosen[among] = minimum_cut(costs[among], ends, _SMOOTHNESS * np.exp(-squares / (2 * squares.mean() + 1e-9))).chosen
    return chosen
