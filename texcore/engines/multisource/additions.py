"""Not in the paper: what keeps the output from fading, and from using only a few neighbourhoods of each source.

The mean of pixels that do not agree has less contrast than any of them. Left alone, that feeds on itself, since a faint
output then matches the faintest parts of the sources.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...imaging.contrast import band_contrasts, match_bands, match_histogram, mean_correlation
from ...imaging.matching.features import COLOUR_LANES, LANES, NEUTRAL
from ...imaging.matching.neighbourhoods import Exemplar
from ...imaging.matching.reuse import count_uses, reuse_penalty
from ...runtime.kernels import float32, inlined
from ...runtime.vectors import convert, maximum, minimum, splat
from .state import Output, Source

_COUNTED_PIXELS = 100_000  # of the output, about, from which its use of the sources is estimated
_CORRELATED_EVERY = 5  # of those
_USES_PER_CELL = 16  # on average, so that the counts are not mere noise


@inlined
def restored_contrast(mean: Any, purity: float, correlation: float) -> Any:
    """A weighted mean of features, with the deviation that each of them had, as bytes.

    Of sources with unit variance, the mean's variance is purity + correlation * (1 - purity), where `purity` is the sum
    of the squared weights.
    """
    gain = float32(1 / np.sqrt(purity + correlation * (1 - purity)))
    neutral = splat(float32(NEUTRAL), LANES)
    value = (mean - neutral) * splat(gain, LANES) + neutral + splat(float32(0.5), LANES)
    return convert(minimum(maximum(value, splat(float32(0), LANES)), splat(float32(255), LANES)), np.uint8)


def correlation_of_matches(output: Output, exemplars: list[Exemplar]) -> float:
    """How well the p_i of a pixel agree with each other, from 0 to 1."""
    some = slice(None, None, _counting_step(output) * _CORRELATED_EVERY)
    deviations = [
        exemplar.pixels.reshape(-1, LANES)[matches[some], :COLOUR_LANES] - np.float32(NEUTRAL)
        for exemplar, matches in zip(exemplars, output.matches, strict=True)
    ]
    return mean_correlation(np.array(deviations), output.weights[:, some].astype(np.float32))


def match_statistics(output: Output, sources: Sequence[Source], wrap: tuple[bool, ...]) -> None:
    """Give the output's light the sources' contrast at two fine scales, and then their histogram (Kopf et al. 2007).

    The weights must be the same everywhere.
    """
    light = output.pixels[..., 0].astype(np.float32)
    contrasts = np.array([band_contrasts(one.features[..., 0].astype(np.float32), one.usable) for one in sources])
    planes = [source.axes for source in sources]
    match_bands(light, planes, wrap, contrasts, output.weights.reshape(-1, *light.shape))
    values = np.clip(light + 0.5, 0, 255).astype(np.uint8)
    examples = [source.features[..., 0][source.usable] for source in sources]
    table = match_histogram(np.arange(256), values.ravel(), examples, output.weights[:, 0])
    output.pixels[..., 0] = (table + 0.5).astype(np.uint8)[values]


def reuse_penalties(output: Output, source: int, exemplar: Exemplar, reuse_weight: float) -> np.ndarray:
    """Return one source's reuse penalties by position. A place's allowance is what it would get from even use."""
    some = slice(None, None, _counting_step(output))
    matches = output.matches[source, some][output.weights[source, some] > 0]
    count = max(len(matches), 1)
    area = np.count_nonzero(exemplar.allowed)
    rows, columns = exemplar.pixels.shape[:2]
    cell = max(int(np.sqrt(area * _USES_PER_CELL / count)), 2)
    y, x = np.divmod(matches, columns)
    per_allowance = np.float32(area / (cell * cell * count))
    loads = count_uses(y, x, cell, (rows, columns)) * per_allowance
    by_cell = reuse_penalty(loads, reuse_weight).astype(np.float32)
    return by_cell.repeat(cell, axis=0)[:rows].repeat(cell, axis=1)[:, :columns].ravel()


def _counting_step(output: Output) -> int:
    """Return the step between the pixels that are counted. It is odd, so that it does not keep to one lattice."""
    return max(output.matches.shape[1] // _COUNTED_PIXELS, 1) | 1
