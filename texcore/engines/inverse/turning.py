"""The w E-step: refining the orientation field against the compaction."""

import numpy as np
from PIL import Image
from scipy import ndimage

from ...imaging.kernels import in_chunks, kernel
from ...imaging.orientation import turns_from
from ...imaging.pyramids import fill_smoothly, resize
from .original import Analysis, sample
from .state import State, error

_TRIES = 36
_NARROWINGS = 3
_FILTER_REACH = 3  # in members of X†
_FILTER_RANGE = 0.35  # radians


def refined_turns(analysis: Analysis, state: State) -> np.ndarray:
    turns, present = analysis.original.turns, analysis.slots >= 0
    old = turns[:: analysis.step, :: analysis.step]
    around = old + np.angle(ndimage.uniform_filter(np.exp(2j * old), 3) * np.exp(-2j * old)) / 2
    chosen, words, padded = around[present].astype(np.float32), analysis.original.pixels.view(np.uint32), state.padded()

    def search(start: int, stop: int) -> None:
        patch, found = np.empty(analysis.patches.shape[1], np.uint8), np.empty(_TRIES)
        _narrow(words, analysis.places, padded, state.inverse, patch, patch.view(np.uint32), found, chosen, start, stop)

    in_chunks(search, len(chosen), 1000)
    new = old.copy()
    new[present] = chosen
    changes = fill_smoothly(_bilateral(new, old, present)[..., None], present)
    return np.asarray(turns + resize(changes, turns.shape, Image.Resampling.BILINEAR)[..., 0])


def _bilateral(new: np.ndarray, old: np.ndarray, present: np.ndarray) -> np.ndarray:
    """The change from `old` after smoothing `new`, but not across the places where it turns sharply."""
    padded, inside = np.pad(new, _FILTER_REACH), np.pad(present, _FILTER_REACH)
    sums, totals = np.zeros(new.shape, np.float32), np.full(new.shape, 1e-6, np.float32)
    for y, x in np.ndindex(2 * _FILTER_REACH + 1, 2 * _FILTER_REACH + 1):
        near = np.s_[y : y + new.shape[0], x : x + new.shape[1]]
        change = turns_from(padded[near] - old, 0)
        weight = inside[near] * np.exp(
            -0.5 * (change / _FILTER_RANGE) ** 2 - ((y - _FILTER_REACH) ** 2 + (x - _FILTER_REACH) ** 2) / 8
        )
        sums, totals = sums + weight * change, totals + weight
    return sums / totals


@kernel
def _narrow(
    words: np.ndarray,
    places: np.ndarray,
    padded: np.ndarray,
    corners: np.ndarray,
    patch: np.ndarray,
    patch_words: np.ndarray,
    found: np.ndarray,
    chosen: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Of the three best in a shrinking interval, take the one nearest its middle, so that the field stays orderly."""
    for member in range(start, stop):
        for narrowing in range(_NARROWINGS):
            spacing = np.pi / (_TRIES << narrowing)
            for attempt in range(_TRIES):
                offset = attempt - _TRIES // 2
                sample(words, places[member, 0], places[member, 1], chosen[member] + offset * spacing, patch_words)
                found[attempt] = error(patch, padded, corners[member, 0], corners[member, 1]) + abs(offset) / _TRIES
            nearest = _TRIES
            for _ in range(3):
                best = 0
                for attempt in range(_TRIES):
                    best = attempt if found[attempt] < found[best] else best
                found[best] = np.inf
                nearest = best - _TRIES // 2 if abs(best - _TRIES // 2) < abs(nearest) else nearest
            chosen[member] += nearest * spacing
