"""Inverse texture synthesis (Wei, Han, Zhou, Bao, Guo and Shum 2008), and synthesis from its compactions."""

from .forward import Goal, Palette, analyse_compaction, paint
from .original import Original
from .painting import render
from .solve import Settings, Solution, compact, natural_area

__all__ = [
    "Goal",
    "Original",
    "Palette",
    "Settings",
    "Solution",
    "analyse_compaction",
    "compact",
    "natural_area",
    "paint",
    "render",
]
