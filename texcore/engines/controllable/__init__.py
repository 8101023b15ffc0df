"""Forward synthesis from a compaction, steered by a control map. Start at `synthesis.synthesize`.

Wei et al. 2008 (section 5) paint by two methods of others, each with the control as channels that are only read:
"parallel" is Lefebvre and Hoppe 2005, and "optimize" is after Kwatra et al. 2005.

| Step | Module |
| --- | --- |
| The outline of both methods | `synthesis` |
| The output, and how a copy is continued in it | `canvas` |
| In neither paper: the start, from large pieces | `pieces` |
| Upsampling | `initialisation` |
| Correction, which is also optimisation's M-step | `correction` |
| Optimisation's E-step | `vote` |
| In neither paper: how colour follows the control | `brush` |
| Instead of all those, for a control as fine as the original's own | `tracing`, `overlaps` |
| From origins to real colours | `render`, `sampling` |
"""

from .brush import SOFTNESS, Brush, Method
from .canvas import Canvas, Goal
from .render import look_up, look_up_traced, render, render_traced
from .synthesis import synthesize
from .tracing import Tracer, traced_share

__all__ = [
    "SOFTNESS",
    "Brush",
    "Canvas",
    "Goal",
    "Method",
    "Tracer",
    "look_up",
    "look_up_traced",
    "render",
    "render_traced",
    "synthesize",
    "traced_share",
]
