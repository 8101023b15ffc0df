"""From the proposals' scores to what the fill follows."""

from typing import NamedTuple

import numpy as np

from ...imaging.priors.prior import Guidance, Prior
from ...imaging.priors.proposals import BLOCK, BLOCK_LEVEL, Blocks, Proposal
from .clues import hear, variance_of
from .composing import composed
from .network import answers, neighbours_of
from .scores import adjusted, are_smooth, shares_by

_TOLERANCE = 1.5  # times the expected error
_GRAIN_PEAKS = 1.5  # deviations of the rim, which is the most that a smooth surface is expected to be out
_FREEDOM = 10.0  # the tolerance that is added where the prior has half of its weight


class Case(NamedTuple):
    blocks: Blocks
    proposals: list[Proposal]  # the membrane first, and the start last
    level: int  # of the window, on which the blocks lie


def decide(case: Case, rng: np.random.Generator | None = None) -> Guidance:
    """What the fill is to follow. With `rng`, for a variation, each proposal is favoured or doubted at random.

    Where the start wins, the prior has no weight, and the patches are left alone.
    """
    blocks, proposals, level = case
    pixels = np.array([proposal.pixels for proposal in proposals])
    hearing, neighbours = hear(blocks, proposals, pixels), neighbours_of(blocks)
    covers = hearing.covers
    scores, errors = answers(hearing, neighbours).transpose(2, 0, 1)
    whims = rng.normal(size=len(proposals)) if rng else 0
    shares = shares_by(adjusted(scores, proposals, covers, neighbours[0]) + whims, covers)

    def prior_of(drawn: np.ndarray) -> Prior:
        rest = np.delete(shares * covers, drawn, axis=1).sum(axis=1)
        return Prior(composed(blocks, pixels, drawn, np.column_stack([shares, rest])), blocks.origin, level)

    smooth = np.flatnonzero(are_smooth(proposals))
    is_plain = level and shares[:, smooth].max() > 0.5  # on its own level, the prior has seen to that
    tolerances = _tolerances(proposals[:-1], (shares * covers)[:, :-1], errors[:, :-1])
    tolerances *= 2**level  # each halving hid about half of the grain
    corner = blocks.origin[0] // BLOCK, blocks.origin[1] // BLOCK
    return Guidance(
        [prior_of(np.arange(len(proposals) - 1))],
        surface=prior_of(smooth) if is_plain else None,
        tolerances=Prior(blocks.on_grid(tolerances.astype(np.float32), np.inf), corner, level + BLOCK_LEVEL),
    )


def _tolerances(proposals: list[Proposal], shares: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """(blocks, 1). The photo may have no patch with an edge at the very angle, or none that is plain enough."""
    deviations = np.sqrt(variance_of(errors))
    for number, proposal in enumerate(proposals):
        if proposal.grain is not None:
            deviations[:, number] = np.minimum(deviations[:, number], _GRAIN_PEAKS * np.sqrt(proposal.grain))
    weights = shares.sum(axis=1, keepdims=True).clip(1e-6, 1)
    expected = (shares * deviations).sum(axis=1, keepdims=True) / weights
    return np.asarray((_TOLERANCE * expected + _FREEDOM * (1 - weights)) / weights)
