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
from ...imaging.priors.scenes import Scene, halved
from .drawing import draw_edges
from .evidence import evidence_for
from .paths import Edges, find_edges
from .settings import SHARP, SOFT, Settings

__all__ = ["propose_sharp_edges", "propose_soft_edges"]


def propose_sharp_edges(scene: Scene, blocks: Blocks) -> list[Proposal]:
    """The edges that come out of the hole again, and those that have no other half; each only if there are any."""
    edges = find_edges(scene, SHARP)
    is_joined = edges.paths["is_joined"]
    joined = _proposed("joined", scene, 0, edges.only(is_joined), blocks, SHARP)
    return joined + _proposed("unpaired", scene, 0, edges.only(~is_joined), blocks, SHARP)


def propose_soft_edges(scene: Scene, blocks: Blocks) -> list[Proposal]:
    """The ragged or soft edges, which are clean on the next level. Only pairs count there."""
    coarser = halved(scene)
    edges = find_edges(coarser, SOFT)
    return _proposed("soft", coarser, 1, edges.only(edges.paths["is_joined"]), blocks, SOFT)


def _proposed(kind: Kind, scene: Scene, level: int, edges: Edges, blocks: Blocks, settings: Settings) -> list[Proposal]:
    if not len(edges.paths):
        return []
    drawn = Prior(draw_edges(scene, edges, settings), (scene.box[0].start, scene.box[1].start), level)
    return [blocks.proposal(kind, drawn, evidence_for(edges, level, blocks))]
