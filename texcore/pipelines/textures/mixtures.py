"""Several samples, each with a weight in every pixel of a texture or a volume."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...engines import multisource
from ...imaging.conversions import common_format, decoded_as
from ...imaging.matching.neighbourhoods import LONGEST_SIDE
from ...imaging.pixels import Picture, sample_of
from ...imaging.pyramids import fill_smoothly
from ...imaging.ranges import value_range
from ...imaging.tone_curve import ToneCurve
from ...runtime import progress
from ...runtime.errors import InputError
from ...runtime.threads import in_chunks
from ..inputs import part_to_sample


class Mixture(NamedTuple):
    """For each source, which picture it is, which planes of the output it sees, and its weights."""

    numbers: Sequence[int]
    planes: Sequence[tuple[int, int]]
    weights: np.ndarray  # (sources, a, b, c) uint8
    wrap: tuple[bool, bool, bool]


def synthesize_mixture(
    pictures: Sequence[Picture],
    mixture: Mixture,
    neighbourhoods: Sequence[Any] | None,
    settings: multisource.Settings,
    rng: np.random.Generator,
) -> np.ndarray:
    """An (a, b, c) volume of the pictures' common format."""
    like = common_format(pictures)
    parts = [_decoded(picture, like) for picture in pictures]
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
        multisource.Source(features[number], samples[number].usable, footprints[number], axes)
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
    return like.shaped(encoded.reshape(volume.shape))


def _decoded(picture: Picture, like: Picture) -> tuple[np.ndarray, np.ndarray]:
    """Return the floats and what is usable. The rest takes the colours round it, as a neighbourhood may reach there."""
    usable = part_to_sample(picture)
    image = decoded_as(picture, like)
    return image if usable.all() else fill_smoothly(image, usable), usable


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
