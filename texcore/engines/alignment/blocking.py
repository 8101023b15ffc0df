"""Ours: finding the part of a hole in which the other shot is blocked too, or shows something else.

Round the hole the two shots can be compared. What differs there is followed inwards by its colours, with a graph cut.
"""

import numpy as np
from scipy import ndimage, spatial

from ...imaging.min_cut import minimum_cut

_RING = 8  # pixels, in which the shots are compared
_ALIKE = 0.05  # a distance between colours, where white is 1
_PER_CONTRAST = 0.5  # the local deviation that may be added to that, as from a shift by part of a pixel
_LEAST_AGREEMENT = 0.4  # of the ring
_SMOOTHNESS = 6.0
_TRUST = 0.4  # the log-odds that a pixel of unknown colour is what was really there
_PER_PIXEL = 0.0008  # what a step counts beside a difference in colour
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

    places = np.moveaxis(np.indices(hole.shape), 0, -1) * _PER_PIXEL
    ours, theirs = (np.dstack([each, places]) for each in (photo, shot))
    background = spatial.KDTree(theirs[is_seen & ~hole & ~differs][::2])
    is_object = hole.copy()  # its colours are those that nothing round it has
    is_object[hole] = background.query(ours[hole], eps=0.5)[0] > 2 * _ALIKE
    is_unmoved = ndimage.binary_opening(is_object & ~differs, np.ones((3, 3)))
    seeds = (ring & differs) | is_unmoved
    samples = np.concatenate([theirs[seeds], ours[ndimage.binary_erosion(is_object)][::2]])
    if not len(samples):
        return ~is_seen

    to_background, to_blocker = (tree.query(theirs[hole], eps=0.5)[0] for tree in (background, spatial.KDTree(samples)))
    costs = np.where(seeds, -_SURE, np.where(agrees, _SURE, 0))
    odds = np.log((np.minimum(to_blocker, 3 * _ALIKE) + _ALIKE / 4) / (np.minimum(to_background, 3 * _ALIKE) + _ALIKE / 4))
    costs[hole & ~seeds] = (odds + _TRUST)[~seeds[hole]]
    blocked = _cut(costs, shot, hole | ring)

    # A head has other colours than the coat that was followed.
    is_strange = hole.copy()
    is_strange[hole] = to_background > 2 * _ALIKE
    blocked = ndimage.binary_propagation(blocked, mask=ndimage.binary_closing(blocked | is_strange) | blocked)
    return np.asarray(ndimage.maximum_filter(ndimage.binary_fill_holes(blocked), 5) | ~is_seen)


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
