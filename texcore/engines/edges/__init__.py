"""Ours: continuing the straight and gently curved edges that run into a hole.

| Step | Module |
| --- | --- |
| Trace each edge from the rim outwards | `tracing` |
| Take its cross-section | `profiles` |
| Pair it with its other half | `joining` |
| Lay its course through the hole; `find_edges` does all of these | `courses` |
| Judge how far along that it is really there | `chances` |
| Draw it | `drawing` |
| The tuned numbers | `settings` |
"""

from .chances import chances_of
from .courses import Edges, find_edges
from .drawing import draw_edges
from .settings import Settings

__all__ = ["Edges", "Settings", "chances_of", "draw_edges", "find_edges"]
