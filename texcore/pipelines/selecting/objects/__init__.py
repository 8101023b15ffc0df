"""From what a user drew or clicked to the objects that were meant.

`marks` reads the drawing. `by_model`, with its `views` and its `choosing`, or else `by_graph_cut` finds each object on
a coarse grid. `selecting` puts them together at full resolution.
"""

from .selecting import Method, Query, around_selection, mattes_within, selected, shrunk_to_objects

__all__ = ["Method", "Query", "around_selection", "mattes_within", "selected", "shrunk_to_objects"]
