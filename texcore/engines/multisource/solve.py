"""From coarse to fine, as in Wei and Levoy 2000, with what it takes to keep the sources' contrast."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...imaging import progress
from ...imaging.contrast import band_contrasts, match_bands, match_histogram, mean_correlation
from ...imaging.kernels import each, fresh_key
from ...imaging.neighbourhoods import MARGIN, Exemplar, analyse, contrast_bias, coordinates, nearest_allowed
from ...imaging.origins import parents_of, upsample_origins
from ...imaging.pyramids import halve_guide, halve_mask
from ...imaging.reuse import count_uses, reuse_penalty
from .update import NEUTRAL, Output, Rule, View, improve, repaint

_SMALLEST_SOURCE = 15  # the side of a square of its area
_SMALLEST_OUTPUT = 6
_BLOCK = 8  # pixels that start as one copy


class Source(NamedTuple):
    guide: np.ndarray  # (rows, columns, LANES) uint8
    usable: np.ndarray
    footprint: np.ndarray  # N_i: bool, with odd sides
    axes: tuple[int, int] = (0, 1)  # of the output, along its rows and its columns


class Settings(NamedTuple):
    coarser_levels: int = 4
    first_passes: int = 6
    middle_passes: int = 2
    last_passes: int = 1
    probes: int = 1  # negative: the paper's exhaustive search
    local_levels: int = 1  # on so many of the finest, candidates come from the neighbours alone
    boldness: float = 0.3  # how far an error is measured against a neighbourhood's own contrast
    coherence: float = 1.2
    wear: float = 0.22  # how strongly a part of a source is avoided for being used more than its share
    keeps_contrast: bool = True  # the guides must then have the mean NEUTRAL, and equal deviations

    def plain(self) -> "Settings":
        """The paper's update."""
        return self._replace(coherence=1.0, wear=0.0, boldness=0.0, keeps_contrast=False)


class Result(NamedTuple):
    origins: list[tuple[np.ndarray, np.ndarray]]  # for each source, the row and the column of each output pixel
    energy: float  # the mean of equation 1 in the last pass


def synthesize(
    sources: Sequence[Source], weights: np.ndarray, wrap: tuple[bool, ...], settings: Settings, rng: np.random.Generator
) -> Result:
    """`weights` is (sources, a, b, c) uint8, and no pixel's are all zero."""
    pyramid, shape = [list(sources)], weights.shape[1:]
    while len(pyramid) <= settings.coarser_levels and max(shape) >> len(pyramid) >= _SMALLEST_OUTPUT:
        halved = [one._replace(guide=halve_guide(one.guide), usable=halve_mask(one.usable)) for one in pyramid[-1]]
        if min(np.count_nonzero(one.usable) for one in halved) < _SMALLEST_SOURCE**2:
            break
        pyramid.append(halved)
    passes = [settings.first_passes, *[settings.middle_passes] * (len(pyramid) - 2), settings.last_passes]
    levels = list(zip(range(len(pyramid) - 1, -1, -1), passes, strict=False))
    origins: list[tuple[np.ndarray, np.ndarray]] = []
    for level, count in progress.steps(levels, [(count + 1) / 4**level for level, count in levels]):
        exemplars = _analysed(pyramid[level])
        level_weights = weights[:, :: 1 << level, :: 1 << level, :: 1 << level]
        places = [
            _doubled(exemplar, source.axes, origins[number], level_weights.shape[1:])
            if origins
            else _random_blocks(exemplar, source.axes, level_weights.shape[1:], rng)
            for number, (source, exemplar) in enumerate(zip(sources, exemplars, strict=True))
        ]
        output = Output.of(np.array(places), level_weights, wrap)
        energy = _refine(
            output, pyramid[level], exemplars, count, wrap, level >= settings.local_levels or not origins, settings, rng
        )
        origins = [
            coordinates(exemplar, places.reshape(level_weights.shape[1:]))
            for exemplar, places in zip(exemplars, output.origins, strict=True)
        ]
    return Result(origins, energy)


def _analysed(sources: list[Source]) -> list[Exemplar]:
    """The middle of a neighbourhood is the other term of equation 1."""

    def analysed(source: Source) -> Exemplar:
        footprint = source.footprint.astype(np.int16)
        footprint[len(footprint) // 2, footprint.shape[1] // 2] = 0
        return analyse(source.guide, source.usable, footprint)

    return each(analysed, sources)


def _refine(
    output: Output,
    sources: list[Source],
    exemplars: list[Exemplar],
    passes: int,
    wrap: tuple[bool, ...],
    looks_up: bool,
    settings: Settings,
    rng: np.random.Generator,
) -> float:
    is_even = all(one.min() == one.max() for one in output.weights)
    biases = [contrast_bias(exemplar, settings.boldness) for exemplar in exemplars]
    for number in progress.steps(range(passes)):
        some = slice(None, None, max(output.origins.shape[1] // 100_000, 1) | 1)
        views = [
            View(exemplar, *source.axes, bias * _tolls(exemplar, origins[some][weights[some] > 0], settings.wear))
            for source, exemplar, bias, origins, weights in zip(
                sources, exemplars, biases, output.origins, output.weights, strict=True
            )
        ]
        correlation = _correlation(output, exemplars, some) if settings.keeps_contrast else 1.0
        if number == 0:
            repaint(output, views, correlation)
        if settings.keeps_contrast and is_even and len(sources) > 1 and looks_up:
            _match_statistics(output, sources, wrap)
        energy = improve(
            output, views, Rule(correlation, float(settings.coherence), looks_up, settings.probes, fresh_key(rng))
        )
    return energy


def _correlation(output: Output, exemplars: list[Exemplar], some: slice) -> float:
    colours = [
        exemplar.pixels.reshape(-1, exemplar.pixels.shape[2])[origins[some][::5], :3] - np.float32(NEUTRAL)
        for exemplar, origins in zip(exemplars, output.origins, strict=True)
    ]
    return mean_correlation(np.array(colours), output.weights[:, some][:, ::5].astype(np.float32))


def _match_statistics(output: Output, sources: list[Source], wrap: tuple[bool, ...]) -> None:
    """Draw the output's histogram to the sources', as Kopf et al. 2007 do, and its bands too, or it grows smooth."""
    light, weights = output.pixels[..., 0].astype(np.float32), output.weights[:, 0]
    contrasts = np.array([band_contrasts(one.guide[..., 0].astype(np.float32), one.usable) for one in sources])
    for axes in dict.fromkeys(source.axes for source in sources):
        seeing = [source.axes == axes for source in sources]
        match_bands(
            light,
            axes,
            wrap,
            contrasts[seeing],
            np.broadcast_to(weights[seeing, None, None, None], (sum(seeing), *light.shape)),
        )
    levels = np.clip(light + 0.5, 0, 255).astype(np.uint8)
    examples = [source.guide[..., 0][source.usable] for source in sources]
    table = match_histogram(np.arange(256), levels.ravel(), examples, weights)
    output.pixels[..., 0] = (table + 0.5).astype(np.uint8)[levels]


def _tolls(exemplar: Exemplar, origins: np.ndarray, wear: float) -> np.ndarray:
    """Without these, a few neighbourhoods match everything, and the rest of a source never shows."""
    rows, columns = exemplar.pixels.shape[:2]
    cell = max(int(np.sqrt(np.count_nonzero(exemplar.allowed) * 16 / max(len(origins), 1))), 2)
    uses = count_uses(*np.divmod(origins, columns), cell, (rows, columns))
    shares = uses * np.float32(np.count_nonzero(exemplar.allowed) / (cell * cell * max(len(origins), 1)))
    tolls = reuse_penalty(shares, wear).astype(np.float32)
    return tolls.repeat(cell, axis=0)[:rows].repeat(cell, axis=1)[:, :columns].ravel()


def _along(axis: int, values: np.ndarray) -> np.ndarray:
    return values.reshape([-1 if other == axis else 1 for other in range(3)])


def _random_blocks(
    exemplar: Exemplar, axes: tuple[int, int], shape: tuple[int, ...], rng: np.random.Generator
) -> np.ndarray:
    sides = [_BLOCK if axis in axes else 1 for axis in range(3)]
    blocks = rng.choice(exemplar.members, [-(-length // side) for length, side in zip(shape, sides, strict=True)])
    y, x = coordinates(exemplar, blocks[np.ix_(*(np.arange(n) // side for n, side in zip(shape, sides, strict=True)))])
    down, across = (_along(axis, np.arange(shape[axis]) % _BLOCK - _BLOCK // 2) for axis in axes)
    return nearest_allowed(exemplar)[y + down + MARGIN, x + across + MARGIN]


def _doubled(
    exemplar: Exemplar, axes: tuple[int, int], origins: tuple[np.ndarray, ...], shape: tuple[int, ...]
) -> np.ndarray:
    coordinates = np.indices(shape, np.int32, sparse=True)
    fine = upsample_origins(parents_of(np.stack(origins, axis=-1), shape), *(coordinates[axis] for axis in axes))
    return nearest_allowed(exemplar)[fine[..., 0] + MARGIN, fine[..., 1] + MARGIN]
