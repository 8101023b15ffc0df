"""Asking every proposer what belongs in a hole. None of them sees another's answer."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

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


class Panel(NamedTuple):
    """The proposers beside the membrane and the start, the slowest first."""

    proposers: list[Proposer]
    ring: int = 10  # the most pixels round the hole in which they are compared with the photo

    @staticmethod
    def of(quality: str, *, is_source_chosen: bool = False) -> "Panel":
        of_edges = partial(edges.propose_edges, settings=edges.Settings())
        if quality == "fast":
            return Panel([of_edges], ring=2)  # edges draw nothing in it
        if is_source_chosen:  # repeats would copy from anywhere nearby
            return Panel([of_edges, plain.propose_slope])
        settings = repeats.THOROUGH if quality == "best" else repeats.Settings()
        return Panel([partial(repeats.propose_repeats, settings=settings), of_edges, plain.propose_slope])


def analysed_level(problem: patchmatch.Problem) -> int:
    excess = max(problem.depth / _DEEPEST, np.sqrt(np.count_nonzero(problem.hole) / _LARGEST), 1)
    return min(int(np.ceil(np.log2(excess))), len(problem.stages) - 1)


def gather_case(
    problem: patchmatch.Problem,
    level: int,
    panel: Panel,
    given: list[Prior],
    settings: patchmatch.Settings,
    rng: np.random.Generator,
) -> tuple[patchmatch.Start, Case | None]:
    """The start, which follows the user's priors; and the case on this level, if there are proposers and a rim."""
    scene = problem.scene(level) if panel.proposers else None
    if not scene or scene.distances.all() or not scene.distances.any():
        return patchmatch.begin(problem, given, settings, rng), None
    blocks = Blocks.of(scene, min(int(problem.depth) >> level, panel.ring))
    found, start = together(
        lambda: parallel_map(lambda propose: propose(scene, blocks), [*panel.proposers, plain.propose_membrane]),
        lambda: patchmatch.begin(problem, given, settings, rng),
    )
    proposals = [proposal for some in found[::-1] for proposal in some]
    return start, Case(blocks, [*proposals, start.proposal(blocks, level)], level)
