"""What the network cannot learn, since its loss looks at one block at a time; and from scores to shares."""

import numpy as np

from ...imaging.priors.proposals import Proposal

_DECISIVENESS = 1.5  # a factor on the scores. A prior pulls in every pass, so a doubtful one would leave a ghost
_THIN_KINDS = ("joined", "unpaired")


def adjusted(scores: np.ndarray, proposals: list[Proposal], covers: np.ndarray, beside: np.ndarray) -> np.ndarray:
    """The (blocks, proposals) scores, made to choose by regions. `beside` numbers each block's four neighbours."""
    is_there = np.pad(covers > 0, ((0, 1), (0, 0))).astype(np.float32)  # the last block stands for none
    shown = np.pad(scores, ((0, 1), (0, 0))) * is_there
    totals, counts = (2 * each[:-1] + sum(each[numbers] for numbers in beside.T) for each in (shown, is_there))
    is_thin = np.array([proposal.kind in _THIN_KINDS for proposal in proposals])
    result = np.where(is_thin, scores, totals / np.maximum(counts, 1))
    is_smooth = are_smooth(proposals)
    result[:, is_smooth] = _in_one_mix(result[:, is_smooth])
    for number, proposal in enumerate(proposals):
        result[:, number] -= proposal.flaws
    return result


def are_smooth(proposals: list[Proposal]) -> np.ndarray:
    return np.array([proposal.grain is not None for proposal in proposals])


def _in_one_mix(scores: np.ndarray) -> np.ndarray:
    """Scores with the same sum of odds, shared out alike in all blocks. Or a gradient would turn back halfway."""
    totals = np.logaddexp.reduce(_DECISIVENESS * scores, axis=1, keepdims=True)
    mix = np.exp(_DECISIVENESS * scores - totals).mean(axis=0)
    return np.asarray((totals + np.log(mix + 1e-9)) / _DECISIVENESS)


def shares_by(scores: np.ndarray, covers: np.ndarray) -> np.ndarray:
    """A softmax over the proposals, in which each counts by the part of the block that it covers."""
    scores = np.where(covers > 0, _DECISIVENESS * scores, -np.inf).astype(np.float32)
    odds = np.exp((scores - scores.max(axis=1, keepdims=True)).clip(-40))
    return np.asarray(odds / (odds * covers).sum(axis=1, keepdims=True))
