"""Leads: for each part of a hole, where in the picture the same thing is thought to be seen again."""

from typing import NamedTuple

import numpy as np

LEADS = 2  # for each part
MOST_STEPS = 12  # for which a warp is followed, until it has left the hole


class Leads(NamedTuple):
    """Lengths are in the window's finest pixels, and a pixel's middle lies at a half."""

    warps: np.ndarray  # (count, 3, 3): homographies of (y, x, 1)
    corner: tuple[int, int]  # of a grid of squares over the hole
    side: int  # of one
    choices: np.ndarray  # (rows, columns, LEADS): the numbers of each square's warps
    discounts: np.ndarray  # likewise, float32: the factor, up to 1, on the cost of a copy that follows one

    def enlarged(self, levels: int) -> "Leads":
        """For a window that was halved so often to find them."""
        scales = np.array([1 << levels, 1 << levels, 1])
        corner = self.corner[0] << levels, self.corner[1] << levels
        return self._replace(warps=self.warps * scales[:, None] / scales, corner=corner, side=self.side << levels)
