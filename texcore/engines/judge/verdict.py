"""From the proposals' scores to what the fill follows."""

from typing import NamedTuple

import numpy as np

from ...imaging.priors.prior import Guidance, Prior
from ...imaging.priors.proposals import BLOCK, BLOCK_LEVEL, Blocks, Proposal
from .clues import hear, variance_of
from .composing import composed
from .network import answers, neighbours_of

_DECISIVENESS = 1.5  # a factor on the scores. A prior pulls in every pass, so a doubtful one would leave a ghost
_BLUR_PENALTY = 1.5  # of a smooth surface. A little of it lowers the error, but washes a texture out
_SHAPES_SLACK = 4.0
_TOLERANCE = 1.5  # times the error that the judge expects
_GRAIN_PEAKS = 1.5
_FREEDOM = 10.0
_COPIES = 2  # of the repeats in a block, which the search always tries
_LEAST_COPY_SHARE = 0.05
_COPY_DISCOUNT = 0.4  # the log of the most by which following a repeat divides a patch's cost


class Case(NamedTuple):
    blocks: Blocks
    proposals: list[Proposal]  # the membrane first, those without detail last, and the starts last of all
    level: int  # of the window, on which the blocks lie


def decide(case: Case, rng: np.random.Generator | None = None) -> Guidance:
    """What the fill is to follow. With `rng`, for a variation, each proposal is favoured or doubted at random.

    There are two priors, since a rough guess guides the blocks' mean colours well but would blur detail. Where the starts win,
    those have no weight, and the patches are left alone.
    """
    blocks, proposals, level = case
    pixels = np.array([proposal.pixels for proposal in proposals])
    hearing = hear(blocks, proposals, pixels)
    for_shapes, for_detail, errors = answers(hearing, neighbours_of(blocks)).transpose(2, 0, 1)
    whims = rng.normal(size=len(proposals)) if rng else 0
    for_detail = for_detail - _BLUR_PENALTY * np.array([proposal.grain is not None for proposal in proposals])
    shapes, detail = (_shares(scores + whims, hearing.covers) for scores in (for_shapes, for_detail))
    found = sum(proposal.kind != "start" for proposal in proposals)
    detailed = sum(proposal.has_detail for proposal in proposals)

    def mapped(values: np.ndarray, elsewhere: float = 0) -> Prior:
        corner = blocks.origin[0] // BLOCK, blocks.origin[1] // BLOCK
        return Prior(blocks.on_grid(values.astype(np.float32), elsewhere), corner, level + BLOCK_LEVEL)

    of_shapes = np.einsum("bp,bpl->bl", (shapes * hearing.covers)[:, :found], hearing.means[:, :found])
    priors = [
        mapped(of_shapes)._replace(finest=level + 1, slack=_SHAPES_SLACK),
        Prior(composed(blocks, pixels[:detailed], detail), blocks.origin, level),
    ]
    tolerances = _tolerances(proposals[:detailed], (detail * hearing.covers)[:, :detailed], errors[:, :detailed]) * 2**level  # halving hid grain
    copies = _copies(proposals, np.maximum(shapes, detail) * hearing.covers, level)
    return Guidance(priors, mapped(shapes[:, found:]), None if copies is None else mapped(copies, 1), mapped(tolerances, np.inf))


def _shares(scores: np.ndarray, covers: np.ndarray) -> np.ndarray:
    """A softmax over the proposals, in which each counts by the part of the block that it covers."""
    scores = np.where(covers > 0, _DECISIVENESS * scores, -np.inf).astype(np.float32)
    odds = np.exp((scores - scores.max(axis=1, keepdims=True)).clip(-40))
    return np.asarray(odds / (odds * covers).sum(axis=1, keepdims=True))


def _tolerances(proposals: list[Proposal], shares: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """(blocks, 1). The photo may have no patch with an edge at the very angle, or none that is plain enough."""
    deviations = np.sqrt(variance_of(errors))
    for number, proposal in enumerate(proposals):
        if proposal.grain is not None:
            deviations[:, number] = np.minimum(deviations[:, number], _GRAIN_PEAKS * np.sqrt(proposal.grain))
    weights = shares.sum(axis=1, keepdims=True).clip(1e-6, 1)
    return np.asarray(_TOLERANCE * (shares * deviations).sum(axis=1, keepdims=True) / weights**2 + _FREEDOM * (1 / weights - 1))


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
