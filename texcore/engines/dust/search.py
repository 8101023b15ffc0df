"""The dust that a trained network sees: what is plain to see anywhere, and in a dusty scan what is likely too."""

from pathlib import Path

import numpy as np

from ...imaging import unet
from ...imaging.masks import Part, connected_parts
from ...runtime import progress
from .pieces import Pieces, Sample, at_full_size

_WEIGHTS = Path(__file__).with_name("weights.npz")
_OVERVIEW_PIXELS = 700_000  # at least
_FARTHEST = 6  # times that the overview may be reduced, with no size between it and the picture
_SOFT = 40  # levels of 255: the most contrast of a sensor's spot
_SURE_PIECES = 10, 25  # in a clean picture at most, and in a dusty one at least
_MOSTLY = 0.6  # of the likely pieces
# The rest are in log-odds.
_SENSITIVITY = 6  # from one end of its range to the other
_PLAIN = 1.4  # what a piece needs in any picture,
_PLAIN_CLUTTER, _PLAIN_SIZE = 3, 0.15  # and more for each doubling of these
_SURE, _FAIR = 1.5, 0.8
_LIKELY = 3, -1.0  # what it needs in a clean picture and in a dusty one, after these costs:
_SIZE, _CLUTTER = 0.5, 0.25  # for each doubling of these,
_CONTRARY = 3  # and for being dark where most dust is light, or the other way


def find_dust(read: Sample, shape: tuple[int, int], sensitivity: float) -> list[Part]:
    """The separate specks, hairs, scratches and sensor spots."""
    overview = max(int(np.sqrt(shape[0] * shape[1] / _OVERVIEW_PIXELS)), 1)
    steps = sorted({1, overview, *[_FARTHEST // 2] * (overview > _FARTHEST)})
    levels = []
    for step in progress.steps(steps, [1 / each**2 for each in steps]):
        logits = unet.trained(_WEIGHTS).logits_in_tiles(read, shape, step)
        pieces = Pieces.of(logits, read, shape, step)
        levels.append((step, logits, pieces._replace(beliefs=pieces.beliefs + _SENSITIVITY * (sensitivity - 0.5))))
    counts = [np.count_nonzero(_are_sure(pieces)) for *_, pieces in levels]
    found = np.zeros(shape, bool)
    for (step, logits, pieces), count in zip(levels, counts, strict=True):
        is_taken = _are_plain(pieces)
        if step > 1 and max(counts) < _SURE_PIECES[1]:  # reduced, a bird or a lamp is only a speck
            is_taken &= np.abs(pieces.contrasts) < _SOFT
        if count == max(counts) > _SURE_PIECES[0]:
            is_taken |= _scores(pieces) > np.interp(count, _SURE_PIECES, _LIKELY)
        for number in np.flatnonzero(is_taken):
            box, mask = at_full_size(pieces.parts[number], logits, shape, step)
            found[box] |= mask
    return connected_parts(found)


def _are_sure(pieces: Pieces) -> np.ndarray:
    return np.asarray(pieces.beliefs - pieces.starlike - 2 * _CLUTTER * pieces.clutter > _SURE)


def _are_plain(pieces: Pieces) -> np.ndarray:
    """Whether each piece is dust in any picture. Where most that are likely are sure, the rest need less."""
    odds = pieces.beliefs - pieces.starlike - _contrariness(pieces)
    is_plain = odds - _PLAIN_CLUTTER * pieces.clutter - _PLAIN_SIZE * pieces.sizes > _PLAIN
    is_mostly_sure = _are_sure(pieces).sum() > max(_MOSTLY * np.count_nonzero(pieces.beliefs > 0), 2)
    is_fair = odds - pieces.clutter > _FAIR * (np.abs(pieces.contrasts) > _SOFT)
    return np.asarray(is_plain | (is_mostly_sure & is_fair))


def _scores(pieces: Pieces) -> np.ndarray:
    """Each piece's log-odds in a dusty scan, less what a mistake would cost."""
    return np.asarray(pieces.beliefs - _SIZE * pieces.sizes - _CLUTTER * pieces.clutter - _contrariness(pieces))


def _contrariness(pieces: Pieces) -> np.ndarray:
    """The log-odds against each piece's sign. Dust blocks the scanner's light, so on one film it is of one kind."""
    signs = np.sign(pieces.contrasts)
    sure = signs[_are_sure(pieces)]
    usual = sure.sum() / (len(sure) + _SURE_PIECES[0])
    return np.asarray(_CONTRARY * (signs * usual < -0.6))
