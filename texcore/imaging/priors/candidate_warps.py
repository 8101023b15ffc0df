"""Candidate warps: for each part of a hole, the homographies that the patch search always tries."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..boxes import moved, shape_of, union, whole, within

WARPS_PER_SQUARE = 2
MOST_STEPS = 12  # for which a warp is followed, until it has left the hole


class CandidateWarps(NamedTuple):
    """Lengths are in the window's finest pixels, and a pixel's middle lies at a half."""

    warps: np.ndarray  # (count, 3, 3): homographies of (y, x, 1)
    corner: tuple[int, int]  # of a grid of squares over the hole
    side: int  # of a square
    choices: np.ndarray  # (rows, columns, WARPS_PER_SQUARE): the numbers of each square's warps, or -1 if it has none
    discounts: np.ndarray  # likewise, float32: the factor on the cost of a copy that follows one; 1 is not tried

    def enlarged(self, levels: int) -> "CandidateWarps":
        """The same warps in the pixels of the window, which was halved `levels` times to find them."""
        scales = np.array([1 << levels, 1 << levels, 1])
        corner = self.corner[0] << levels, self.corner[1] << levels
        return self._replace(warps=self.warps * scales[:, None] / scales, corner=corner, side=self.side << levels)


def gathered(parts: Sequence[CandidateWarps]) -> CandidateWarps:
    """The parts, whose squares have one side, merged. An earlier one prevails; empty squares copy the nearest."""
    side = parts[0].side
    boxes = [moved(whole(part.choices.shape), part.corner[0] // side, part.corner[1] // side) for part in parts]
    box = reduce(union, boxes)
    choices = np.full((*shape_of(box), WARPS_PER_SQUARE), -1)
    discounts = np.ones(choices.shape, np.float32)
    first = 0
    for part, own in zip(parts, boxes, strict=True):
        place = within(own, box)
        is_taken = (part.choices >= 0) & (choices[place] < 0)
        np.copyto(choices[place], part.choices + first, where=is_taken)
        np.copyto(discounts[place], part.discounts, where=is_taken)
        first += len(part.warps)
    nearest = ndimage.distance_transform_cdt(choices[..., 0] < 0, return_distances=False, return_indices=True)
    warps = np.concatenate([part.warps for part in parts])
    return CandidateWarps(
        warps, (box[0].start * side, box[1].start * side), side, choices[*nearest], discounts[*nearest]
    )
