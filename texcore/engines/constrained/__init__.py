"""Constrained synthesis by energy minimisation (Ramanarayanan and Bala 2007). Start at `solve.synthesize`.

| Paper | Module |
| --- | --- |
| The source S, the constraints, and the labeling L | `problem` |
| The agreement and boundary costs, and MatchErr (Equations 4 to 7) | `energy` |
| The algorithm of section IV-C | `solve` |
| Step 1: where to refine | `locations` |
| Step 2: which labels to try there (Equation 8) | `search` |
| Step 3: an alpha-expansion, and its cut | `expansion`, `push_relabel` |
"""

from .energy import energy, labeling_of
from .problem import Problem
from .solve import Settings, synthesize

__all__ = ["Problem", "Settings", "energy", "labeling_of", "synthesize"]
