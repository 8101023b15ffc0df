"""The tuned numbers. Lengths are in the scene's pixels, colours in its features, and angles in radians."""

from typing import NamedTuple


class Settings(NamedTuple):
    # Tracing. An edge's strength is the difference in colour between one pixel to its left and one to its right.
    least_strength: float = 3.0
    farthest_seed: int = 4  # from the hole
    fading: float = 0.3  # an edge is lost where it has less than this share of its strength so far
    gate: float = 0.5  # or lies farther than this from where it was expected
    miss_cost: float = 1.5  # a step that finds the edge scores 1, and one that does not loses this
    patience: float = 8.0  # the trace ends this far below its best score,
    patience_per_step: float = 0.1  # and more for a long edge
    longest: int = 160  # to each side of a seed
    shortest: int = 7
    widest_gap: int = 5  # between an edge and the hole
    correlation: float = 4.0  # so many steps count as one measurement
    # Joining.
    angle_error: float = 0.004  # that even a long edge has, from the lens
    offset_variance: float = 0.1
    arc_angle: float = 0.06  # the usual angle between a curve and its chord
    arc_cost: float = 2.0
    shape_weight: float = 8.0
    colour_weight: float = 4.0
    distance_weight: float = 1.0
    length_weight: float = 0.7
    gap_weight: float = 0.2
    highest_cost: float = 8.0
    bend_evidence: float = 6.0  # a bend counts half when its square is so many times the angles' variance
    shortest_alone: int = 10  # of an unpaired edge that is continued
    # Drawing.
    evenness: float = 0.12  # the variance along a band that is allowed, as a share of the edge's squared strength
    least_variance: float = 10.0
    core_strictness: float = 0.3  # how much variance counts on the edge itself; it counts fully 3 pixels from it
    ends_weight: float = 0.1  # how much a difference between the two ends counts as variance
    width: float = 4.5  # to each side, at which a band has half its weight
    precedence: float = 2.0  # the distance over which an edge overrules its neighbours' bands
    # Flaws. A wrong line shows more than its error says.
    dash_flaw: float = 1.5  # of joining an edge that ends and begins again, such as the tops of frames in a row
    depth_flaw: float = 0.6  # of an unpaired edge, by the log of its distance from the rim
