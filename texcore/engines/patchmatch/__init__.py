"""Coarse-to-fine patch optimisation (Wexler et al. 2007) with PatchMatch search (Barnes et al. 2009).

Start at `solve.begin` and `solve.fill`. docs/architecture.md says why each of our additions is there.

| Papers | Module |
| --- | --- |
| The outline | `solve` |
| The pyramid, and what stays fixed on each of its levels | `levels`, `stages` |
| The nearest-neighbour field | `grid` |
| Search: propagation and random search, and the cost of a match | `search`, `passes`, `candidates`, `cost` |
| Voting | `vote` |
| Alternating those two, and going down to the next level | `descent` |
| Ours: several starts, and the most typical | `starts`, `bursts` |
| Ours: following priors | `guidance` |
| Ours: variations | `variety` |
| Ours: dissimilarity to the rim | `rim` |
| The tuned numbers | `settings` |
"""

from .levels import PATCH
from .settings import PRESETS, SYNTHESIS, Settings
from .solve import Problem, begin, fill, prepare, synthesize
from .starts import Start

__all__ = ["PATCH", "PRESETS", "SYNTHESIS", "Problem", "Settings", "Start", "begin", "fill", "prepare", "synthesize"]
