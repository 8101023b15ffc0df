"""Several samples, each with a weight in every pixel of a texture or a volume."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...engines import multisource
from ...imaging.boxes import Wrap
from ...imaging.conversions import common_format, decoded_as
from ...imaging.matching.neighbourhoods import LONGEST_SIDE
from ...imaging.pixels import Picture, sample_of
from ...imaging.pyramids import fill_smoothly
from ...imaging.ranges import value_range
from ...imaging.tone_curve import ToneCurve
from ...runtime import progress
from ...runtime.errors import InputError
from ...runtime.threads import in_chunks
from ..samples import gathered
from .growing import Recipe, grow_texture
from .patterns import Pattern
from .sample_sets import SampleSet

_CORRELATION = 0.4  # of the maps of pixels that were matched by their colours


class Mixture(NamedTuple):
    """For each source, which picture it is, which planes of the output it sees, and its weights."""

    numbers: Sequence[int]
    planes: Sequence[tuple[int, int]]
    weights: np.ndarray  # (sources, a, b, c) uint8
    wrap: tuple[bool, bool, bool]
    laid: Collection[int] = ()  # the pictures that are in register with the output


def synthesize_mixture(
    given: SampleSet,
    mixture: Mixture,
    neighbourhoods: Sequence[Any] | None,
    settings: multisource.Settings,
    rng: np.random.Generator,
) -> list[np.ndarray]:
    """For each group, an (a, b, c, channels) volume of its format."""
    pictures, like = given.groups[0], given.formats[0]
    parts = [(_decoded(picture, like, usable), usable) for picture, usable in zip(pictures, given.usable, strict=True)]
    limits = value_range(parts, like.has_alpha)
    tone = ToneCurve.of(like, np.concatenate([sample_of(image, usable) for image, usable in parts])[None])
    for image, _ in parts:
        tone.compress(image)

    samples = [multisource.Sample.of(image, usable) for image, usable in parts]
    features = multisource.feature_images(samples, normalised=settings.keeps_contrast)
    if neighbourhoods is None:
        footprints = [multisource.suggested_footprint(one) for one in features]
    else:
        footprints = _checked_footprints(neighbourhoods, len(pictures))
    sources = [
        multisource.Source(features[number], samples[number].usable, footprints[number], axes, number in mixture.laid)
        for number, axes in zip(mixture.numbers, mixture.planes, strict=True)
    ]
    with progress.span(0, 0.85):
        result = multisource.synthesize(sources, mixture.weights, mixture.wrap, settings, rng)
    volume = multisource.reconstruct(
        [samples[number] for number in mixture.numbers],
        mixture.planes,
        result.origins,
        mixture.weights,
        mixture.wrap,
        keeps_contrast=settings.keeps_contrast,
    )

    colours = volume.reshape(-1, volume.shape[-1])
    encoded = np.empty(colours.shape, like.pixels.dtype)

    def encode(start: int, stop: int) -> None:
        tone.restore(colours[start:stop])
        encoded[start:stop] = like.encode(limits.confine(colours[start:stop]))

    in_chunks(encode, len(colours), 100_000)
    maps = [_merged(group, mixture, result.origins) for group in given.groups[1:]]
    return [encoded.reshape(volume.shape), *maps]


def _merged(pictures: Sequence[Picture], mixture: Mixture, origins: list[np.ndarray]) -> np.ndarray:
    """The weighted mean of a map's pixels, with the contrast that a mean of unrelated things loses given back.

    A solid's normals are those of its front, since a vector in one cut says nothing of another.
    """
    like = common_format(pictures)
    sources = [i for i, plane in enumerate(mixture.planes) if not like.normals or plane == mixture.planes[0]]
    images = [decoded_as(pictures[mixture.numbers[i]], like) for i in sources]
    limits = value_range([(image, np.ones(image.shape[:2], bool)) for image in images], False)
    means = [sample_of(image).mean(axis=0) for image in images]
    merged = np.empty((*mixture.weights.shape[1:], like.pixels.shape[2]), like.pixels.dtype)

    def merge(start: int, stop: int) -> None:
        shares = mixture.weights[sources, start:stop, ..., None].astype(np.float32)
        shares /= shares.sum(axis=0)
        gains = shares / np.sqrt(_CORRELATION + (1 - _CORRELATION) * np.square(shares).sum(axis=0))
        values = sum(
            share * mean + gain * (gathered(image, origins[i][start:stop]) - mean)
            for i, image, mean, share, gain in zip(sources, images, means, shares, gains, strict=True)
        )
        merged[start:stop] = like.encode(limits.confine(np.asarray(values)))

    in_chunks(merge, len(merged), max(100_000 // merged[0, ..., 0].size, 1))
    return merged


def _decoded(picture: Picture, like: Picture, usable: np.ndarray) -> np.ndarray:
    """Return the floats. What is not usable takes the colours round it, as a neighbourhood may reach there."""
    image = decoded_as(picture, like)
    return image if usable.all() else fill_smoothly(image, usable)


def _checked_footprints(neighbourhoods: Sequence[Any], count: int) -> list[np.ndarray]:
    if not isinstance(neighbourhoods, list | tuple) or len(neighbourhoods) != count:
        raise InputError(f"neighbourhoods must be a list of {count}, one for each sample.")
    footprints = []
    for given in neighbourhoods:
        is_side = isinstance(given, int | np.integer) and 0 < given <= LONGEST_SIDE
        footprint = np.ones((given, given), bool) if is_side else given
        is_mask = isinstance(footprint, np.ndarray) and footprint.dtype == bool and footprint.ndim == 2
        if not is_mask or footprint.sum() < 2 or any(side % 2 == 0 or side > LONGEST_SIDE for side in footprint.shape):
            raise InputError(
                f"neighbourhoods holds {given!r}; give an odd side from 3 to {LONGEST_SIDE}, "
                "or a boolean array with such sides."
            )
        footprints.append(footprint)
    return footprints


def with_patterns_laid(
    given: SampleSet, weights: np.ndarray, wrap: Wrap, quality: str, rng: np.random.Generator
) -> tuple[SampleSet, list[int]]:
    """Grow each sample of courses that is alone somewhere to the size of (samples, rows, columns) weights.

    Matching neighbourhoods cannot keep a course level. Returns the set with those, and their numbers.
    """
    groups, usable, laid = [list(group) for group in given.groups], list(given.usable), []
    is_alone = np.count_nonzero(weights, axis=0) == 1
    for number, weight in enumerate(weights):
        own = given.only(number)
        if (is_alone & (weight > 0)).any() and ((pattern := Pattern.of(own)).lattice or pattern.courses):
            for group, pixels in zip(
                groups, grow_texture(own, weight.shape, wrap, Recipe(quality=quality), rng), strict=True
            ):
                group[number] = replace(group[number], pixels=pixels)
            usable[number] = np.ones(weight.shape, bool)
            laid.append(number)
    return replace(given, groups=groups, usable=usable), laid
