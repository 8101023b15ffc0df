"""Patch-based sampling (Liang, Liu, Xu, Guo and Shum 2001)."""

from .feathering import feather
from .quilting import Quilt, Settings, fill, synthesize
from .scale import SMALLEST_PATCH, fitting_patch, natural_overlap, natural_patch
from .searches import Method

__all__ = [
    "SMALLEST_PATCH",
    "Method",
    "Quilt",
    "Settings",
    "feather",
    "fill",
    "fitting_patch",
    "natural_overlap",
    "natural_patch",
    "synthesize",
]
