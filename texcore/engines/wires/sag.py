"""The curves along which a wire may hang between two places."""

import numpy as np
from scipy import ndimage

from .ridges import evidence, faintest_in, offsets_of, reductions
from .strip import Reader, Strip

DEEPEST_SAG = 0.3  # of the span
_SECTIONS = 160
_END_STEPS = 6  # each way
_GUIDES = 3


def sagging_guides(read: Reader, ends: np.ndarray, slack: float, widest: float) -> tuple[list[np.ndarray], float]:
    """The likeliest few parabolas that pass within `slack` of the (2, 2) ends, and how far a wire may be from them."""
    span = float(np.hypot(*(ends[1] - ends[0])))
    tolerance = max(span / 500, slack / _END_STEPS, 1)
    strip = Strip.along(ends, _SECTIONS)
    reach = int(DEEPEST_SAG * span + slack + tolerance) + 2
    ridges = _ridges(strip.sections(read, reach), widest)
    ridges = ndimage.maximum_filter1d(ridges, int(tolerance) | 1)

    along = np.linspace(0, 1, _SECTIONS)
    shifts = np.arange(-slack, slack + 0.5, tolerance)
    sags = np.arange(-DEEPEST_SAG * span, DEEPEST_SAG * span, tolerance)
    first, last = (each.ravel() for each in np.meshgrid(shifts, shifts))
    votes = np.zeros((len(first), len(sags)), np.float32)
    for share, section in zip(along, ridges, strict=True):
        votes += section[np.rint(reach + _parabola(share, first[:, None], last[:, None], sags)).astype(int)]

    fine = Strip.along(ends, max(int(span), 2))
    shares = np.linspace(0, 1, len(fine.centres))
    guides = []
    for _ in range(_GUIDES):
        pair, sag = np.unravel_index(votes.argmax(), votes.shape)
        guides.append(fine.beside(_parabola(shares, first[pair], last[pair], sags[sag])))
        votes[:, np.abs(sags - sags[sag]) < slack + 2 * tolerance] = 0
    return guides, 3 * tolerance + 3 + span / 200


def _parabola(share: np.ndarray | float, first: np.ndarray, last: np.ndarray, sag: np.ndarray) -> np.ndarray:
    return np.asarray(first + (last - first) * share + 4 * sag * share * (1 - share))


def _ridges(sections: np.ndarray, widest: float) -> np.ndarray:
    """The (sections, across) evidence of the best width, beyond what is usual nearby."""
    reach = sections.shape[1] // 2
    backgrounds = np.full((len(sections), 3), -1, np.float32)  # so long a section has no usual colour
    faintest = faintest_in(sections)
    total = np.zeros(sections.shape[:2], np.float32)
    for reduced, scales in reductions(sections, widest):
        for scale in scales:
            found = evidence(reduced.transpose(0, 2, 1)[:, :, None], backgrounds, scale.samples, faintest)[:, 0]
            nearest = (np.arange(-reach, reach + 1) - offsets_of(scale, 1, reach)) / scale.step
            total = np.maximum(total, found[:, np.rint(nearest).astype(int).clip(0, found.shape[1] - 1)])
    total = np.minimum(total, 2)
    return np.asarray(total - ndimage.uniform_filter1d(total, 8 * int(widest) + 1))
