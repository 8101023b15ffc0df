"""The output's real colours: the weighted mean of the samples' pixels that the search chose by their features.

Ours, with `keeps_contrast`: that mean then gets the same corrections as the features did in `additions`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...imaging.contrast import band_contrasts, is_uniform, match_bands, match_histogram, mean_correlation
from ...imaging.matching.pca import fit_pca
from ...imaging.pixels import whole_pixels
from ...runtime.threads import parallel_map
from .samples import Sample

_PART = 1 << 17  # pixels that are coloured at a time
_MEASURED = 40_000  # pixels, about


class _Choices(NamedTuple):
    """What the search chose for each pixel. A part is a slice of the output's flat indices."""

    samples: Sequence[Sample]
    origins: list[np.ndarray]  # for each source, (pixels, 2)
    weights: np.ndarray  # (sources, pixels)

    def shares(self, part: slice) -> np.ndarray:
        """The weights w_i as (sources, pixels) float32 that add up to 1."""
        weights = self.weights[:, part].astype(np.float32)
        return np.asarray(weights / weights.sum(axis=0))

    def residuals(self, part: slice) -> np.ndarray:
        """Each p_i less its sample's mean, as (sources, pixels, channels)."""
        residuals = []
        for sample, origins in zip(self.samples, self.origins, strict=True):
            colours = whole_pixels(sample.colours)[origins[part, 0], origins[part, 1]]
            residuals.append(colours.view(np.float32).reshape(-1, len(sample.mean)) - sample.mean)
        return np.array(residuals)


def reconstruct(
    samples: Sequence[Sample],
    planes: Sequence[tuple[int, int]],
    origins: list[np.ndarray],
    weights: np.ndarray,
    wrap: tuple[bool, ...],
    *,
    keeps_contrast: bool,
) -> np.ndarray:
    """The output as (a, b, c, channels) float32.

    For each source there is its sample, its `axes`, its origins in the `Result`, and its weight image.
    """
    choices = _Choices(samples, [one.reshape(-1, 2) for one in origins], weights.reshape(len(weights), -1))
    count = choices.weights.shape[1]
    means = np.array([sample.mean for sample in samples])
    deviations = np.array([sample.deviation for sample in samples])
    correlation = 1.0
    if keeps_contrast:
        some = slice(None, None, count // _MEASURED | 1)
        correlation = mean_correlation(choices.residuals(some) / deviations[:, None, None], choices.shares(some))
    colours = np.empty((count, means.shape[1]), np.float32)

    def average_residuals(part: slice) -> None:
        """Set a part's colours to its mean residual, with the gain of `additions.restored_contrast`."""
        shares = choices.shares(part)
        contributions = shares * deviations[:, None]
        purity = ((contributions / contributions.sum(axis=0)) ** 2).sum(axis=0)
        gains = shares / np.sqrt(purity + np.float32(correlation) * (1 - purity))
        colours[part] = (choices.residuals(part) * gains[..., None]).sum(axis=0)

    def add_means(part: slice) -> None:
        colours[part] += np.einsum("sp,sc->pc", choices.shares(part), means)

    parts = [slice(start, start + _PART) for start in range(0, count, _PART)]
    parallel_map(average_residuals, parts)
    if keeps_contrast and np.count_nonzero(choices.weights.max(axis=1)) > 1:
        _match_statistics(colours, samples, planes, weights, wrap)
    parallel_map(add_means, parts)
    return colours.reshape(*weights.shape[1:], -1)


def _match_statistics(
    residuals: np.ndarray,
    samples: Sequence[Sample],
    planes: Sequence[tuple[int, int]],
    weights: np.ndarray,
    wrap: tuple[bool, ...],
) -> None:
    """Ours: give (pixels, channels) residuals the samples' bands and histogram, along their principal axis."""
    axis = fit_pca(residuals[:: len(residuals) // _MEASURED | 1]).axes[:, 0].astype(np.float32)
    lights = [np.einsum("yxc,c->yx", sample.colours - sample.mean, axis) for sample in samples]
    contrasts = np.array([band_contrasts(light, one.usable) for light, one in zip(lights, samples, strict=True)])
    before = np.einsum("pc,c->p", residuals, axis)
    after = before.copy()
    match_bands(after.reshape(weights.shape[1:]), planes, wrap, contrasts, weights)
    if is_uniform(weights):  # otherwise no one histogram is right
        examples = [light[sample.usable] for light, sample in zip(lights, samples, strict=True)]
        after = match_histogram(after, after, examples, weights[:, 0, 0, 0])
        match_bands(after.reshape(weights.shape[1:]), planes, wrap, contrasts, weights)
    after -= before
    for channel, share in enumerate(axis):
        residuals[:, channel] += after * share
