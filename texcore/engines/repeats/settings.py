"""The tuned numbers. A mismatch is a squared error over the variance: 0 for a perfect repeat, and 2 for none."""

from typing import NamedTuple


class Settings(NamedTuple):
    shallowest: float = 7.0  # of a hole; the patches span a shallower one
    # Proposing.
    coarsest_depth: float = 14.0  # of the hole, on the coarsest level
    sites: int = 16  # places on the rim for which a repeat is sought, on each searched level
    shifts: int = 3  # that are tried for each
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
    useless_mismatch: float = 1.3
    backup: float = 0.4  # what a second warp for the same place is worth, beside the first
    least_added_worth: float = 0.003
    kept: int = 8  # from each searched level
    most: int = 8  # in the end
    # Drawing. A gain is the log of the error of patches alone over the error expected with a warp.
    bias: float = 0.0  # added to every gain
    edge_support_weight: float = 0.8  # added for the share of the edges that a warp shows,
    least_edge_support: float = 0.3  # beyond this
    step_penalty: float = 0.08  # what is taken from it for many steps of a poor fit, which look like a comb
    clone_penalty: float = 0.03  # and for bringing more contrast than the rim has
    selectivity: float = 12.0  # how strongly the warp with the highest gain outweighs the others
    midpoint: float = 0.02  # the gain at which the prior has half its weight
    steepness: float = 17.0
    coarse_selectivity: float = 12.0  # these three hold from the next coarser level on
    coarse_midpoint: float = -0.02
    coarse_steepness: float = 17.0
    candidate_log_discount: float = 0.4  # the log of the most by which following a warp divides a patch's cost
    least_candidate_gain: float = -0.15  # the gain below which a warp is not even tried: all starts would fall for it
    candidate_midpoint: float = 0.06
    candidate_steepness: float = 10.0
    coarse_slack: float = 4.0  # these three are as in a Prior
    slack: float = 4.0
    tolerance: float = 20.0
