"""The w E-step (section 4.2): refining the orientation field, with the compaction and the matches z_p fixed.

Ours: only the inverse term of the energy is looked at, as the forward one has a hundredth of its weight. Where the
field is averaged, an orientation is a line's, so angles that differ by pi are the same.
"""

import numpy as np
from PIL import Image
from scipy import ndimage

from ...imaging.analysis.orientation import relative_orientation
from ...imaging.pyramids import fill_smoothly, resize
from ...runtime.kernels import inlined, kernel
from ...runtime.threads import in_chunks
from .original import Sampler, sample
from .preprocess import Inputs
from .state import State, distance

_ITERATIONS = 3
_ANGLES = 36  # that are sampled in each
_SHORTLIST = 3
_FILTER_REACH = 3  # in steps of the grid of X†
_FILTER_SPATIAL_DEVIATION = 2
_FILTER_RANGE_DEVIATION = 0.35  # radians


def refined_orientation(inputs: Inputs, state: State) -> np.ndarray:
    """A new w, like `inputs.original.orientation`. It is solved for at X†, and the change is interpolated between."""
    orientation = inputs.original.orientation
    has_input = inputs.grid >= 0
    old = orientation[:: inputs.spacing, :: inputs.spacing]
    angles = _local_mean(old)[has_input].astype(np.float32)
    unwrapped = state.unwrapped()

    def refine_chunk(start: int, stop: int) -> None:
        sampler = Sampler.allocate(inputs.original)
        _refine(inputs.middles, state.inverse_matches, unwrapped, sampler, np.empty(_ANGLES), angles, start, stop)

    in_chunks(refine_chunk, len(angles), 1000)
    new = old.copy()
    new[has_input] = angles
    changes = fill_smoothly(_bilateral_change(new, old, has_input)[..., None], has_input)
    return np.asarray(orientation + resize(changes, orientation.shape, Image.Resampling.BILINEAR)[..., 0])


def _local_mean(angles: np.ndarray) -> np.ndarray:
    """The first θ̄, over 3×3 of X†. Doubled angles are averaged as unit vectors; it stays within pi/2 of the input."""
    mean_vectors = ndimage.uniform_filter(np.exp(2j * angles), 3)
    return np.asarray(angles + np.angle(mean_vectors * np.exp(-2j * angles)) / 2)


@kernel
def _refine(
    middles: np.ndarray,
    inverse_matches: np.ndarray,
    unwrapped: np.ndarray,
    sampler: Sampler,
    costs: np.ndarray,
    angles: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Move each θ̄ in `angles` within [θ̄ - Δθ, θ̄ + Δθ), where Δθ is pi/2 and then halves."""
    for p in range(start, stop):
        top, left = inverse_matches[p, 0], inverse_matches[p, 1]
        for iteration in range(_ITERATIONS):
            step = np.pi / (_ANGLES << iteration)
            for number in range(_ANGLES):
                offset = number - _ANGLES // 2
                sample(sampler, middles[p, 0], middles[p, 1], angles[p] + offset * step)
                tie_break = abs(offset) / _ANGLES  # below 1, and distances are whole numbers
                costs[number] = distance(sampler.values, unwrapped, top, left) + tie_break
            angles[p] += _least_offset_among_best(costs) * step


@inlined
def _least_offset_among_best(costs: np.ndarray) -> int:
    """Return the least offset of the three cheapest angles, so that the field stays orderly. It overwrites `costs`."""
    least = _ANGLES
    for _ in range(_SHORTLIST):
        cheapest = 0
        for number in range(_ANGLES):
            if costs[number] < costs[cheapest]:
                cheapest = number
        costs[cheapest] = np.inf
        offset = cheapest - _ANGLES // 2
        if abs(offset) < abs(least):
            least = offset
    return least


def _bilateral_change(new: np.ndarray, old: np.ndarray, has_input: np.ndarray) -> np.ndarray:
    """The change from `old` to `new` after bilateral filtering.

    Ours: a neighbour's new angle counts by its nearness to the old one here. That keeps sharp bends, and damps leaps.
    """
    padded = np.pad(new, _FILTER_REACH)
    counts = np.pad(has_input, _FILTER_REACH)
    sums = np.zeros(new.shape, np.float32)
    totals = np.full(new.shape, 1e-6, np.float32)
    for y, x in np.ndindex(2 * _FILTER_REACH + 1, 2 * _FILTER_REACH + 1):
        shifted = np.s_[y : y + new.shape[0], x : x + new.shape[1]]
        change = relative_orientation(padded[shifted] - old, 0)
        spatial = ((y - _FILTER_REACH) ** 2 + (x - _FILTER_REACH) ** 2) / (2 * _FILTER_SPATIAL_DEVIATION**2)
        weight = counts[shifted] * np.exp(-0.5 * (change / _FILTER_RANGE_DEVIATION) ** 2 - spatial)
        sums += weight * change
        totals += weight
    return sums / totals
