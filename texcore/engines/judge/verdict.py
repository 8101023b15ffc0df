"""From the proposals' scores to what the fill follows."""

from typing import NamedTuple

import numpy as np

from ...imaging.priors.prior import Guidance, Prior
from ...imaging.priors.proposals import BLOCK, BLOCK_LEVEL, Blocks, Proposal
from .clues import hear, variance_of
from .composing import composed
from .network import answers, neighbours_of
from .scores import adjusted, shares_by

_SHAPES_SLACK = 4.0
_HEDGED = 15.0  # an expected error at which broad shapes count half: beyond it they are a mean, and would be a ghost
_TOLERANCE = 1.5  # times the expected error
_GRAIN_PEAKS = 1.5  # deviations of the rim, which is the most that a smooth surface is expected to be out
_FREEDOM = 10.0  # the tolerance that is added where the detail has half of its weight
_COPIES = 2  # of the repeats in a block, which the search always tries
_LEAST_COPY_SHARE = 0.05
_COPY_DISCOUNT = 0.4  # the log of the most by which following a repeat divides a patch's cost


class Case(NamedTuple):
    blocks: Blocks
    proposals: list[Proposal]  # smooth surfaces first, those without detail last, and the starts last of all
    level: int  # of the window, on which the blocks lie


def decide(case: Case, rng: np.random.Generator | None = None) -> Guidance:
    """What the fill is to follow. With `rng`, for a variation, each proposal is favoured or doubted at random.

    There are two priors, since a rough guess guides the blocks' mean colours well but would blur detail. Where the
    starts win, those have no weight, and the patches are left alone.
    """
    blocks, proposals, level = case
    pixels = np.array([proposal.pixels for proposal in proposals])
    hearing, neighbours = hear(blocks, proposals, pixels), neighbours_of(blocks)
    covers = hearing.covers
    answered = adjusted(answers(hearing, neighbours), proposals, covers, neighbours[0])
    for_shapes, for_detail, errors = answered.transpose(2, 0, 1)
    whims = rng.normal(size=len(proposals)) if rng else 0
    shapes, detail = shares_by(for_shapes + whims, covers), shares_by(for_detail + whims, covers)
    found = sum(proposal.kind != "start" for proposal in proposals)
    detailed = sum(proposal.has_detail for proposal in proposals)

    def mapped(values: np.ndarray, elsewhere: float = 0) -> Prior:
        corner = blocks.origin[0] // BLOCK, blocks.origin[1] // BLOCK
        return Prior(blocks.on_grid(values.astype(np.float32), elsewhere), corner, level + BLOCK_LEVEL)

    sureness = 1 / (1 + variance_of((shapes * covers * errors).sum(axis=1, keepdims=True)) / _HEDGED**2)
    colours = np.einsum("bp,bpl->bl", (shapes * covers * sureness)[:, :found], hearing.means[:, :found])
    priors = [
        mapped(colours)._replace(finest=level + 1, slack=_SHAPES_SLACK),
        Prior(composed(blocks, pixels[:detailed], detail), blocks.origin, level),
    ]
    tolerances = _tolerances(proposals[:detailed], (detail * covers)[:, :detailed], errors[:, :detailed])
    copies = _copies(proposals, np.maximum(shapes, detail) * covers, level)
    smooth = sum(proposal.grain is not None for proposal in proposals)
    is_plain = level and detail[:, :smooth].max() > 0.5  # on its own level, the detail's prior has seen to that
    return Guidance(
        priors,
        surface=Prior(composed(blocks, pixels[:smooth], detail * covers), blocks.origin, level) if is_plain else None,
        shares=mapped(shapes[:, found:]),
        copies=None if copies is None else mapped(copies, 1),
        tolerances=mapped(tolerances * 2**level, np.inf),  # each halving hid about half of the grain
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


def _copies(proposals: list[Proposal], shares: np.ndarray, level: int) -> np.ndarray | None:
    """The lanes of `Guidance.copies` in each block."""
    shifts = {number: proposal.shifts for number, proposal in enumerate(proposals) if proposal.shifts is not None}
    if not shifts:
        return None
    shares = shares[:, list(shifts)]
    best = np.argsort(-shares, axis=1, kind="stable")[:, :_COPIES]
    shares = np.take_along_axis(shares, best, axis=1)
    discounts = np.where(shares > _LEAST_COPY_SHARE, np.exp(-_COPY_DISCOUNT * np.sqrt(shares)), 1)
    chosen = np.take_along_axis(np.stack(list(shifts.values()), axis=1), best[..., None], axis=1)
    return np.dstack([chosen * 2**level, discounts]).reshape(len(best), -1)
