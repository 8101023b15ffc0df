"""Asking every proposer what belongs in a hole. None of them sees another's answer."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...engines import edges, patchmatch, plain, repeats
from ...engines.judge import Case
from ...imaging.priors.prior import Prior
from ...imaging.priors.proposals import Blocks, Proposal
from ...imaging.priors.scenes import Scene
from ...runtime.threads import parallel_map, together

Proposer = Callable[[Scene, Blocks], list[Proposal]]

_DEEPEST = 128  # a deeper hole is analysed on a coarser level
_LARGEST = 250_000  # and so is one of more pixels
_WIDEST_RING = 10
_NARROW_RING = 2  # will do for edges alone, which draw nothing in it


def proposers_for(quality: str, *, is_source_chosen: bool = False) -> list[Proposer]:
    """The proposers beside the membrane and the starts, the slowest first. Repeats would copy from anywhere nearby."""
    if quality == "fast":
        return [edges.propose_sharp_edges]
    of_rim: list[Proposer] = [edges.propose_sharp_edges, edges.propose_soft_edges, plain.propose_slope]
    settings = repeats.THOROUGH if quality == "best" else repeats.Settings()
    return of_rim if is_source_chosen else [partial(repeats.propose_repeats, settings=settings), *of_rim]


def analysed_level(problem: patchmatch.Problem) -> int:
    excess = max(problem.depth / _DEEPEST, np.sqrt(np.count_nonzero(problem.hole) / _LARGEST), 1)
    return min(int(np.ceil(np.log2(excess))), len(problem.stages) - 1)


def gather_case(
    problem: patchmatch.Problem,
    proposers: list[Proposer],
    given: list[Prior],
    settings: patchmatch.Settings,
    rng: np.random.Generator,
) -> tuple[patchmatch.Starts, Case | None]:
    """The starts, which follow the user's priors; and the judge's case, if there are proposers and a rim."""
    level = analysed_level(problem)
    scene = problem.scene(level)
    if not proposers or scene.distances.all() or not scene.distances.any():
        return patchmatch.begin(problem, given, settings, rng), None
    ring = _WIDEST_RING if len(proposers) > 1 else _NARROW_RING
    blocks = Blocks.of(scene, min(int(problem.depth) >> level, ring))
    found, starts = together(
        lambda: parallel_map(lambda propose: propose(scene, blocks), [*proposers, plain.propose_membrane]),
        lambda: patchmatch.begin(problem, given, settings, rng),
    )
    proposals = [proposal for some in found[::-1] for proposal in some]
    return starts, Case(blocks, proposals + starts.proposals(blocks, level), level)
