"""What Mix Textures and Solid Texture share: several samples, each with a say in every pixel."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from ..engines import multisource
from ..imaging import progress
from ..imaging.contrast import band_contrasts, match_bands, match_histogram, mean_correlation
from ..imaging.errors import InputError
from ..imaging.guides import LANES, Tone, fit_projection, project
from ..imaging.kernels import each
from ..imaging.neighbourhoods import LONGEST_SIDE
from ..imaging.pca import fit_pca
from ..imaging.pixels import Picture, sample_of, whole_pixels
from ..imaging.pyramids import fill_smoothly
from ..imaging.ranges import Range, value_range
from .declaring import Parameter
from .samples import common_format, decoded_as, visible_part

Update = Annotated[
    Literal["matched", "plain"],
    Parameter(
        "Update",
        "Matched keeps the samples' contrast. Plain is the paper's average, which washes it out.",
        advanced=True,
    ),
]
Neighbourhoods = Annotated[
    Sequence[Any] | None,
    Parameter(
        "Neighbourhoods",
        f"For each sample, what is compared round a pixel: an odd side up to {LONGEST_SIDE}, or a boolean array with "
        "such sides. By default it follows the sample's grain.",
        "hidden",
    ),
]
_GUIDE_DEVIATION = 36
_PART = 1 << 17  # pixels that are coloured at a time


@dataclass(frozen=True)
class Ingredients:
    layout: Picture
    images: list[np.ndarray]  # float32, with `tone` applied
    usable: list[np.ndarray]
    means: np.ndarray  # (samples, channels)
    deviations: np.ndarray  # (samples,), over all channels
    limits: Range
    tone: Tone

    @staticmethod
    def of(pictures: Sequence[Picture]) -> "Ingredients":
        layout, usable, images = common_format(pictures), [visible_part(one) for one in pictures], []
        for picture, mask in zip(pictures, usable, strict=True):
            if not mask.any():
                raise InputError(f"{picture.name} is wholly transparent, which leaves no pixels to sample.")
            image = decoded_as(picture, layout)
            images.append(image if mask.all() else fill_smoothly(image, mask))
        limits = value_range(list(zip(images, usable, strict=True)), layout.has_alpha)
        some = np.concatenate([sample_of(*pair) for pair in zip(images, usable, strict=True)])[None]
        tone = Tone.of(layout, some, np.ones(some.shape[:2], bool))
        for image in images:
            tone.compress(image)
        values = [sample_of(image, mask, 30_000).astype(float) for image, mask in zip(images, usable, strict=True)]
        means = np.array([one.mean(axis=0) for one in values], np.float32)
        deviations = np.array([np.sqrt(one.var(axis=0).sum()) for one in values], np.float32)
        return Ingredients(layout, images, usable, means, np.maximum(deviations, np.float32(1e-6)), limits, tone)

    def sources(self, is_matched: bool, neighbourhoods: Sequence[Any] | None) -> list[multisource.Source]:
        """Matched samples are compared apart from their mean colour and contrast, so that their shapes line up."""
        images = self.images
        if is_matched:
            images = [
                (image - mean) / spread for image, mean, spread in zip(images, self.means, self.deviations, strict=True)
            ]
        projection = fit_projection(
            np.concatenate([sample_of(*pair) for pair in zip(images, self.usable, strict=True)])
        )
        if is_matched:
            lengths = np.maximum(np.linalg.norm(projection.forward, axis=0), np.float32(1e-20))
            forward = projection.forward * (_GUIDE_DEVIATION / lengths)
            projection = projection._replace(forward=forward, offset=np.full(LANES, 128.5, np.float32))
        guides = [project(image, projection) for image in images]
        footprints = _checked(neighbourhoods, len(guides)) if neighbourhoods is not None else map(_footprint, guides)
        return [multisource.Source(*parts) for parts in zip(guides, self.usable, footprints, strict=True)]

    def coloured(self, recipe: "Mixture", result: multisource.Result) -> np.ndarray:
        """The (pixels, channels) average of what was chosen from the samples."""
        numbers, weights = recipe.numbers, recipe.weights.reshape(len(recipe.numbers), -1)
        origins = [(y.ravel(), x.ravel()) for y, x in result.origins]
        count, channels = weights.shape[1], self.means.shape[1]
        means, spreads = self.means[numbers], self.deviations[numbers]

        def shares_at(part: Any) -> np.ndarray:
            shares = weights[:, part].astype(np.float32)
            return np.asarray(shares / shares.sum(axis=0))

        def chosen(part: Any) -> np.ndarray:
            colours = [
                whole_pixels(self.images[n])[y[part], x[part]] for n, (y, x) in zip(numbers, origins, strict=True)
            ]
            return np.asarray(np.array(colours).view(np.float32).reshape(len(numbers), -1, channels) - means[:, None])

        some = slice(None, None, count // 40_000 | 1)
        correlation = (
            mean_correlation(chosen(some) / spreads[:, None, None], shares_at(some)) if recipe.is_matched else 1
        )
        deviations, encoded = (
            np.empty((count, channels), np.float32),
            np.empty((count, channels), self.layout.pixels.dtype),
        )
        parts = [slice(start, start + _PART) for start in range(0, count, _PART)]

        def average(part: slice) -> None:
            shares = shares_at(part)
            sizes = shares * spreads[:, None]
            purity = ((sizes / sizes.sum(axis=0)) ** 2).sum(axis=0)
            gains = shares / np.sqrt(purity + np.float32(correlation) * (1 - purity))
            deviations[part] = (chosen(part) * gains[..., None]).sum(axis=0)

        def encode(part: slice) -> None:
            colours = deviations[part] + np.einsum("sp,sc->pc", shares_at(part), means)
            self.tone.restore(colours)
            encoded[part] = self.layout.encode(self.limits.confine(colours))

        each(average, parts)
        if recipe.is_matched and np.count_nonzero(weights.max(axis=1)) > 1:
            self._restore_contrast(deviations, recipe)
        each(encode, parts)
        return encoded

    def _restore_contrast(self, deviations: np.ndarray, recipe: "Mixture") -> None:
        """Along the axis on which the colours differ most."""
        some = deviations[:: len(deviations) // 40_000 | 1]
        axis = fit_pca(some).axes[:, 0].astype(np.float32)
        lights = [np.einsum("yxc,c->yx", self.images[n] - self.means[n], axis) for n in recipe.numbers]
        usable, before = [self.usable[n] for n in recipe.numbers], np.einsum("pc,c->p", deviations, axis)
        contrasts = np.array([band_contrasts(*pair) for pair in zip(lights, usable, strict=True)])
        light, is_even = before.copy(), all(one.min() == one.max() for one in recipe.weights)
        for is_last in (False, True) if is_even else (True,):
            for axes in dict.fromkeys(recipe.planes):
                seeing = [plane == axes for plane in recipe.planes]
                match_bands(
                    light.reshape(recipe.weights.shape[1:]),
                    axes,
                    recipe.wrap,
                    contrasts[seeing],
                    recipe.weights[seeing],
                )
                progress.poll()
            if not is_last:
                examples = [one[mask] for one, mask in zip(lights, usable, strict=True)]
                light = match_histogram(light, light, examples, recipe.weights[:, 0, 0, 0])
        light -= before
        for channel, share in enumerate(axis):
            deviations[:, channel] += light * share


class Mixture(NamedTuple):
    """For each source, which sample it is, which planes of the output it sees, and its weight."""

    numbers: list[int]
    planes: Sequence[tuple[int, int]]
    weights: np.ndarray  # (sources, a, b, c) uint8
    wrap: tuple[bool, bool, bool]
    is_matched: bool


def merge(
    pictures: Sequence[Picture],
    recipe: Mixture,
    neighbourhoods: Sequence[Any] | None,
    settings: multisource.Settings,
    rng: np.random.Generator,
) -> np.ndarray:
    """An (a, b, c) volume of the pictures' common format."""
    ingredients = Ingredients.of(pictures)
    flat = ingredients.sources(recipe.is_matched, neighbourhoods)
    sources = [flat[number]._replace(axes=axes) for number, axes in zip(recipe.numbers, recipe.planes, strict=True)]
    with progress.span(0, 0.85):
        result = multisource.synthesize(
            sources, recipe.weights, recipe.wrap, settings if recipe.is_matched else settings.plain(), rng
        )
    return ingredients.layout.shaped(ingredients.coloured(recipe, result).reshape(*recipe.weights.shape[1:], -1))


def _footprint(guide: np.ndarray) -> np.ndarray:
    """Longer in the direction in which the sample changes slowly."""
    light = guide[:512, :512, 0].astype(np.float32)
    changes = [
        np.mean(np.square(one[2:] - one[:-2]), dtype=float) if len(one) > 2 else np.inf for one in (light, light.T)
    ]
    return np.ones([7 if change < light.var() else 5 for change in changes], bool)


def _checked(neighbourhoods: Sequence[Any], count: int) -> list[np.ndarray]:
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
