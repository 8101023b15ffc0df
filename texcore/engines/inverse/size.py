"""How large a compaction should be (section 5, "Parameters")."""

import numpy as np

from .original import Original
from .preprocess import preprocess

_ERROR_BOUND = 0.05  # ε, as a share of the largest distance between neighbourhoods
_AREA_PER_CLUSTER = 0.25


def suggested_area(original: Original) -> float:
    """M = 0.25 N pixels, where N clusters hold the neighbourhoods with a root mean square error within the bound."""
    inputs = preprocess(original)
    tree = inputs.tree
    sizes = tree.spans[:, 1] - tree.spans[:, 0]
    most_squared_error = _ERROR_BOUND**2 * _squared_diameter(inputs.points)
    clusters = tree.cut(is_split=tree.distortions > sizes * most_squared_error)  # a distortion is a sum of those
    # Ours: the paper clusters the neighbourhood of every pixel, and X† has one per spacing² pixels. N is taken to grow
    # in proportion, which overestimates it for a texture that repeats.
    return _AREA_PER_CLUSTER * len(clusters) * inputs.spacing**2


def _squared_diameter(points: np.ndarray) -> float:
    """Estimate the squared diameter, from the point farthest from the mean to the point farthest from that."""
    outermost = points[((points - points.mean(axis=0)) ** 2).sum(axis=1).argmax()]
    return float(((points - outermost) ** 2).sum(axis=1).max())
