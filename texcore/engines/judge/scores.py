"""What the network cannot learn, since its loss looks at one block at a time; and from scores to shares."""

import numpy as np

from ...imaging.priors.proposals import Proposal

_DECISIVENESS = 1.5  # a factor on the scores. A prior pulls in every pass, so a doubtful one would leave a ghost
_BLUR_PENALTY = 1.5
_PLAIN = 4.0  # the variance of a rim below which that turns into a reward: patches could only bring in scenery
_THIN_KINDS = ("joined", "soft", "unpaired")


def adjusted(answers: np.ndarray, proposals: list[Proposal], covers: np.ndarray, beside: np.ndarray) -> np.ndarray:
    """The network's answers, made to choose by regions. `beside` has the numbers of each block's four neighbours."""
    is_there = np.pad(covers > 0, ((0, 1), (0, 0)))[..., None].astype(np.float32)  # the last block stands for none
    shown = np.pad(answers, ((0, 1), (0, 0), (0, 0))) * is_there
    totals, counts = (2 * each[:-1] + sum(each[numbers] for numbers in beside.T) for each in (shown, is_there))
    is_thin = np.array([proposal.kind in _THIN_KINDS for proposal in proposals])
    result = np.where(is_thin[:, None], answers, totals / np.maximum(counts, 1))
    smooth = sum(proposal.grain is not None for proposal in proposals)
    result[:, :smooth, :2] = _in_one_mix(result[:, :smooth, :2])
    for number, proposal in enumerate(proposals):
        if proposal.grain is not None:  # a little of a smooth surface lowers the error, but washes a texture out
            result[:, number, 1] -= _BLUR_PENALTY * (proposal.grain - _PLAIN) / (proposal.grain + _PLAIN)
        if proposal.kind == "network" and not proposal.has_detail:  # or it would silence the edges, and draw none
            result[:, number, 1] = -np.inf
        if proposal.shifts is not None:  # neighbouring blocks may be copied from different repeats
            result[:, number, 1] -= _seams(proposal.pixels, beside)
    return result


def _in_one_mix(scores: np.ndarray) -> np.ndarray:
    """Scores with the same sum of odds, shared out alike in all blocks. Or a gradient would turn back halfway."""
    totals = np.logaddexp.reduce(_DECISIVENESS * scores, axis=1, keepdims=True)
    mix = np.exp(_DECISIVENESS * scores - totals).mean(axis=0)
    return np.asarray((totals + np.log(mix + 1e-9)) / _DECISIVENESS)


def _seams(pixels: np.ndarray, beside: np.ndarray) -> np.ndarray:
    """For each block, the log of how much more a picture changes across one of its sides than just inside them."""
    seams = np.zeros(len(pixels) + 1, np.float32)
    for lines, numbers in ((pixels.swapaxes(1, 2), beside[:, 0]), (pixels, beside[:, 1])):  # to the right, and below
        inner, last, first = np.array([lines[:, -2, :, 0], lines[:, -1, :, 0], lines[numbers, 0, :, 0]], np.float32)
        ratios = (((last - first) ** 2).mean(axis=1) + 4) / (4 * ((last - inner) ** 2).mean(axis=1) + 4)
        excess = np.log(ratios) * (numbers >= 0) * (lines[:, -1, 0, -1] > 0) * (lines[numbers, 0, 0, -1] > 0)
        seams[:-1] = np.maximum(seams[:-1], excess)
        seams[numbers] = np.maximum(seams[numbers], excess)
    return seams[:-1]


def shares_by(scores: np.ndarray, covers: np.ndarray) -> np.ndarray:
    """A softmax over the proposals, in which each counts by the part of the block that it covers."""
    scores = np.where(covers > 0, _DECISIVENESS * scores, -np.inf).astype(np.float32)
    odds = np.exp((scores - scores.max(axis=1, keepdims=True)).clip(-40))
    return np.asarray(odds / (odds * covers).sum(axis=1, keepdims=True))
