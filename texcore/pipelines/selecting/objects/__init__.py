"""From what a user drew or clicked to the objects that were meant.

`marks` reads the drawing. `by_model`, with its `views` and its `choosing`, or else `by_graph_cut` finds each object on
a coarse grid. `selecting` puts them together at full resolution, and `cut_outs` frees them of their background.
"""

from .cut_outs import CutOut, cut_out
from .selecting import (
    MARGIN,
    SHADOW,
    Method,
    Query,
    around_selection,
    cover_of,
    graded,
    look_at,
    selected,
    shrunk_to_objects,
)

__all__ = [
    "MARGIN",
    "SHADOW",
    "CutOut",
    "Method",
    "Query",
    "around_selection",
    "cover_of",
    "cut_out",
    "graded",
    "look_at",
    "selected",
    "shrunk_to_objects",
]
