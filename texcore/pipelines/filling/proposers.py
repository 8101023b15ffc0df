"""Asking every proposer what belongs in a hole. None of them sees another's answer."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...engines import edges, patchmatch, plain, repeats
from ...engines.judge import Case
from ...imaging.priors.proposals import Blocks, Proposal
from ...imaging.priors.scenes import Scene
from ...runtime.threads import parallel_map, together
from .source_area import SourceArea

Proposer = Callable[[Scene, Blocks], list[Proposal]]

_DEEPEST = 128  # a deeper hole is analysed on a coarser level
_LARGEST = 250_000  # and so is one of more pixels
_WIDEST_RING = 10

_EDGES: list[Proposer] = [edges.propose_sharp_edges, edges.propose_soft_edges]
_PLAIN: list[Proposer] = [plain.propose_slope, plain.propose_streaks]
PROPOSERS: dict[str, list[Proposer]] = {  # the slowest first
    "fast": [edges.propose_sharp_edges],
    "balanced": [partial(repeats.propose_repeats, settings=repeats.Settings()), *_EDGES, *_PLAIN],
    "best": [partial(repeats.propose_repeats, settings=repeats.THOROUGH), *_EDGES, *_PLAIN],
}


def proposers_for(quality: str, sources: SourceArea, skips_structure: bool) -> list[Proposer]:
    """Those that bring in nothing from where the user has ruled out."""
    if skips_structure:
        return []
    return [each for each in PROPOSERS[quality] if each in _EDGES or not sources.is_chosen]


def analysed_level(problem: patchmatch.Problem) -> int:
    excess = max(problem.depth / _DEEPEST, np.sqrt(np.count_nonzero(problem.hole) / _LARGEST), 1)
    return min(int(np.ceil(np.log2(excess))), len(problem.stages) - 1)


def gather_case(
    problem: patchmatch.Problem, proposers: list[Proposer], settings: patchmatch.Settings, rng: np.random.Generator
) -> tuple[patchmatch.Starts, Case | None]:
    """The fill's starts, and the case for the judge. There is none without proposers, or if no rim shows."""
    level = analysed_level(problem)
    scene = problem.scene(level)
    if not proposers or scene.distances.all() or not scene.distances.any():
        return patchmatch.begin(problem, settings, rng), None
    blocks = Blocks.of(scene, min(int(problem.depth) >> level, _WIDEST_RING))
    found, starts = together(
        lambda: parallel_map(lambda propose: propose(scene, blocks), [*proposers, plain.propose_membrane]),
        lambda: patchmatch.begin(problem, settings, rng),
    )
    proposals = [proposal for some in found[::-1] for proposal in some]
    return starts, Case(blocks, proposals + starts.proposals(blocks, level), level)
