"""The tuned numbers. A mismatch is a squared error over the variance: 0 for a perfect repeat, and 2 for none."""

from typing import NamedTuple


class Settings(NamedTuple):
    shallowest: float = 7.0  # of a hole; the patches span a shallower one
    # Proposing.
    coarsest_depth: float = 14.0  # of the hole, on the coarsest level
    sites: int = 12  # places on the rim for which a repeat is sought, on each searched level
    shifts: int = 2  # that are tried for each
    template_cells: int = 4
    searched_levels: int = 2
    usefulness: float = 0.3  # how much a shift is preferred that brings known pixels into the hole
    highest_error: float = 1.3  # of a shift, relative to comparing with a flat patch
    # Aligning.
    noise: float = 4.0  # the variance of a cell that counts as flat
    outlier: float = 0.7  # the mismatch beyond which a cell hardly counts
    inlier: float = 0.9
    fewest_inliers: int = 3
    damping: float = 0.002
    # Choosing.
    step_cost: float = 0.06  # what each further step takes from a warp's worth, about
    unseen_mismatch: float = 1.0  # assumed for a cell whose repeat lies in the hole or off the window
    unseen_weight: float = 0.3
    useless_mismatch: float = 1.1
    backup: float = 0.4  # what a second warp for the same place is worth, beside the first
    least_added_worth: float = 0.003
    kept: int = 6  # from each searched level
    most: int = 7  # in the end


THOROUGH = Settings(sites=40, shifts=4, kept=14, most=12)
