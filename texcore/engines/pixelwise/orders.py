"""Orders of the locations that are fixed beforehand, unlike the paper's own."""

from typing import Literal

import numpy as np
from scipy import ndimage

from ...imaging.masks import coordinates_of

# "entropy" is the paper's order, and the last four are the raster scans that it is compared with in Figure 2.
Order = Literal["entropy", "random", "inward", "outward", "down", "up", "right", "left"]
SCATTERED = ("random", "outward")  # in these, a location may have no filled pixel near it


def fixed_order(hole: np.ndarray, order: Order, rng: np.random.Generator) -> np.ndarray:
    """The hole's pixels as (count, 2) int32."""
    if order in ("down", "up", "right", "left"):
        scan = coordinates_of(hole) if order in ("down", "up") else coordinates_of(hole.T)[:, ::-1]
        return np.ascontiguousarray(scan if order in ("down", "right") else scan[::-1])
    shuffled = coordinates_of(hole)[rng.permutation(np.count_nonzero(hole))]
    if order == "random":  # the first half had little round them, and get a second turn
        return np.concatenate([shuffled, shuffled[: len(shuffled) // 2]])
    border = int(hole.all())  # then depth is measured from the picture's edge
    depths = ndimage.distance_transform_cdt(np.pad(hole, border), "taxicab")[*(shuffled.T + border)]
    return shuffled[np.argsort(depths if order == "inward" else -depths, kind="stable")]
