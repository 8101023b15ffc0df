"""Ours: continuing the straight and gently curved edges that run into a hole.

| Step | Module |
| --- | --- |
| Trace each edge from the rim outwards | `tracing` |
| Take its cross-section | `profiles` |
| Pair it with its other half | `joining` |
| Lay out its path through the hole | `paths` |
| Draw it | `drawing` |
| Say what speaks for it, along the way | `evidence` |
| The tuned numbers | `settings` |
"""

from ...imaging.priors.prior import Prior
from ...imaging.priors.proposals import Blocks, Kind, Proposal
from ...imaging.priors.scenes import Scene
from .drawing import draw_edges
from .evidence import evidence_for
from .paths import Edges, find_edges
from .settings import Settings

__all__ = ["Settings", "propose_edges"]


def propose_edges(scene: Scene, blocks: Blocks, settings: Settings) -> list[Proposal]:
    """The edges that come out of the hole again, and those that have no other half; each only if there are any."""
    edges = find_edges(scene, settings)
    is_joined = edges.paths["is_joined"]
    kinds: dict[Kind, Edges] = {"joined": edges.only(is_joined), "unpaired": edges.only(~is_joined)}
    return [_proposal(kind, some, scene, blocks, settings) for kind, some in kinds.items() if len(some.paths)]


def _proposal(kind: Kind, edges: Edges, scene: Scene, blocks: Blocks, settings: Settings) -> Proposal:
    drawn = Prior(draw_edges(scene, edges, settings), (scene.box[0].start, scene.box[1].start), 0)
    evidence = *_, depths, _, resumptions = evidence_for(scene, edges, blocks)
    flaws = settings.dash_flaw * resumptions**2 if kind == "joined" else settings.depth_flaw * depths
    return blocks.proposal(kind, drawn, evidence)._replace(flaws=flaws)
