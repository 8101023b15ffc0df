"""Coarse-to-fine patch optimisation (Wexler et al. 2007) with PatchMatch search (Barnes et al. 2009)."""

from .levels import PATCH
from .schedule import PRESETS, SYNTHESIS, Settings
from .solve import fill, synthesize

__all__ = ["PATCH", "PRESETS", "SYNTHESIS", "Settings", "fill", "synthesize"]
