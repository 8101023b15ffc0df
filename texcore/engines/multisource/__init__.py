"""Texture synthesis from multiple sources (Wei 2003). Start at `solve.synthesize`.

For each output pixel p, it seeks a pixel p_i of each source i that minimises Equation 1:

    E = Σ_i w_i (||p - p_i||² + ||N_i(p) - N_i(p_i)||²)

A caller goes `Sample.of`, `feature_images`, `Source`, `synthesize`, `reconstruct`; `normalised` and `keeps_contrast`
must agree along the way. For a mixture, all sources have the same `axes`, and the weight images are even or a ramp.
For a solid, each view is a source with axes of its own.

| Paper | Module |
| --- | --- |
| The outline, from coarse to fine as in Wei and Levoy 2000 | `solve` |
| The sources, their neighbourhoods N_i, and the output with its weights w_i | `state` |
| The search for each p_i | `search` |
| Minimising Equation 1 at a pixel, by alternating between the p_i and p | `update` |
| Not in the paper: what a level starts from | `initialisation` |
| Not in the paper: keeping the sources' contrast, and using all of each | `additions` |
| Not in the paper: from real colours to features, and back | `samples`, `reconstruction` |
"""

from .reconstruction import reconstruct
from .samples import Sample, feature_images, suggested_footprint
from .solve import Result, Settings, synthesize
from .state import Source

__all__ = [
    "Result",
    "Sample",
    "Settings",
    "Source",
    "feature_images",
    "reconstruct",
    "suggested_footprint",
    "synthesize",
]
