"""Patch-based sampling (Liang, Liu, Xu, Guo and Shum 2001). Start at `synthesis.synthesize`.

| Paper | Module |
| --- | --- |
| The algorithm of section 2.2, and constrained synthesis | `synthesis` |
| Where the patches go, and in what order | `layout` |
| Boundary zones, and their distance (Equation 2) | `zones` |
| The set Ψ, and the choice from it (Equation 1) | `choice` |
| The quadtree pyramid, the kd-tree and PCA (section 3) | `search` |
| Feathering, and the minimum-error cut of section 4 | `feather`, `boundary_cut` |
| The patch size (section 2.4) | `patch_size` |
| Not in the paper | `reuse`, the "sparse" method, and keeping to a lattice |
"""

from .choice import Settings
from .feather import feather, feather_hole
from .patch_size import SMALLEST_PATCH, fitting_overlap, fitting_patch, suggested_overlap, suggested_patch
from .search import Method
from .synthesis import Quilt, close_joins, fill, synthesize
from .zones import CELL

__all__ = [
    "CELL",
    "SMALLEST_PATCH",
    "Method",
    "Quilt",
    "Settings",
    "close_joins",
    "feather",
    "feather_hole",
    "fill",
    "fitting_overlap",
    "fitting_patch",
    "suggested_overlap",
    "suggested_patch",
    "synthesize",
]
