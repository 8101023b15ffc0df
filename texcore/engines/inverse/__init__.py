"""Inverse texture synthesis (Wei, Han, Zhou, Bao, Guo and Shum 2008). Start at `solve.compact`.

| Paper | Module |
| --- | --- |
| Table 1, and the two solvers of sections 4.1 and 4.2 | `solve` |
| The original X, its orientation w and its neighbourhoods | `original` |
| The compaction Z, the matches, and the energy of Equation 1 | `state` |
| Preprocess: X†, s(p), X_c and c(p) | `preprocess` |
| Initialising and upsampling Z | `initialisation` |
| The four steps | `inverse_m_step`, `forward_m_step`, `z_e_step`, `w_e_step` |
| The choice of size, in section 5 | `size` |
| Not in the paper | `pieces`, `shortfalls`, `sharpening`, and whatever a comment marks as "Ours" |

The caller supplies the control map, and the first w, which `imaging.analysis.orientation` finds or reads from strokes.
It gets the compaction's real colours by copying from the solution's origins. Reconstruction and painting are the job of
`engines.controllable`. A texture on a surface comes as flat charts, from `pipelines.meshes.unwrapping`.
"""

from .original import Original
from .pieces import has_room_for_pieces
from .size import suggested_area
from .solve import Settings, Solution, compact

__all__ = ["Original", "Settings", "Solution", "compact", "has_room_for_pieces", "suggested_area"]
