"""Learning a filter from an example that shows it before and after. Pictures are float32 (rows, columns, channels).

Copying the filtered example, as the paper does, can give only the colours and edges that it has. So what follows from
the pixels nearby is learnt by least squares. The rest is the strokes. They are copied where the picture is alike, and
are given the contrast and the colours that it has there.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from ...imaging.boxes import Wrap
from ...imaging.conversions import brightness
from ...imaging.matching.features import LANES, NEUTRAL
from ...imaging.pixels import sample_of
from ...imaging.pyramids import blur_wrapped
from ...imaging.wrapping import padded_by
from ...runtime.threads import in_chunks
from .constraints import Constraint

_REACH = 4  # of the pixels from which the filter is learnt
_NEARBY, _AROUND = 3.0, 9.0  # the deviations within which contrast and colours are measured
_TONES = np.linspace(0.1, 0.9, 9, dtype=np.float32)
_FITTED = 40_000  # pixels
_LEAST_FITTED = 12  # for each term
_FILTER_SHARE = 0.75  # of a source's variance that its guide explains, if it is a filtered copy of that
_DRAWING_SHARE = 0.6  # the same once it is blurred, which is enough if the guide is as sharp as a photo
_SHARP = 0.002
_SHARPER = 20  # times the variance of the examples' grain
_WEIGHT = 0.03
_LANE_GAINS = np.array([200, 200, 16], np.float32)  # of edges, tones and the logarithm of contrast
_LEAST_CONTRAST = 0.02
_LEAST_ENERGY = 0.002
_WITHOUT_CONTRAST = np.array([1, 1, 0, 0], np.float32)
_STROKE_WIDTHS = (2.2, 4.4)
_FLAT = (False, False)
# Random mixtures of a square of pixels, which stand for whatever a filter does that is not linear (Huang et al. 2006).
_MIXTURES = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(5, 5, 56)), (0.7, 0.7, 0)).reshape(25, -1)
_MIXTURES = np.float32(_MIXTURES - _MIXTURES.mean(axis=0)) + np.float32(np.random.default_rng(1).normal(0, 0.008, 56))
_OFFSETS = np.random.default_rng(2).normal(0, 0.1, 56).astype(np.float32)

_Sampler = Callable[[Sequence[np.ndarray]], np.ndarray]  # gives some usable pixels of a picture for each example


class _Scale(NamedTuple):
    """Of the pictures before they are filtered."""

    low: float
    span: float
    colours: int


class _Unfiltered:
    """What is measured of a picture before it is filtered."""

    def __init__(self, image: np.ndarray, scale: _Scale, wrap: Wrap) -> None:
        self.shape = image.shape[:2]
        image = (image - scale.low) / scale.span
        self._colours = [image, *(blur_wrapped(image, by, wrap) for by in (1, _NEARBY, _AROUND))]
        self.light, self.soft, self.mean, self._broad = (
            brightness(each[..., : scale.colours]) for each in self._colours
        )
        self.variance, self._broad_variance = (
            np.maximum(blur_wrapped(np.square(self.light), by, wrap) - np.square(mean), 0)
            for by, mean in ((_NEARBY, self.mean), (_AROUND, self._broad))
        )
        self._squares, self._soft_squares = (
            sliding_window_view(padded_by(each[..., 0], _REACH, wrap), (2 * _REACH + 1,) * 2)
            for each in (self.light, self.soft)
        )

    def terms(self, where: Any) -> np.ndarray:
        """Return the (count, terms) values of which the filter is a weighted sum, at some pixels."""
        colours = [each[where].reshape(-1, each.shape[2]) - np.float32(0.5) for each in self._colours]
        count = len(colours[0])
        near = self._squares[..., 1:-1, 1:-1][where].reshape(count, -1) - self.light[where].reshape(count, 1)
        far = self._soft_squares[..., ::2, ::2][where].reshape(count, -1) - np.float32(0.5)
        bent = [far @ _MIXTURES + _OFFSETS, self.soft[where].reshape(count, 1) - _TONES]
        return np.hstack([*colours, near, *(np.maximum(each, 0) for each in bent), np.ones((count, 1), np.float32)])

    def filtered(self, model: np.ndarray) -> np.ndarray:
        parts = in_chunks(
            lambda start, stop: self.terms(slice(start, stop)) @ model, self.shape[0], 8000 // self.shape[1] + 1
        )
        return np.vstack(parts).reshape(*self.shape, -1)

    def causes(self) -> np.ndarray:
        """What the strokes' energy may grow with: nothing, the brightness, and the contrast."""
        return np.dstack([np.ones_like(self.mean), np.square(self.mean), self.variance, self._broad_variance])

    def strength(self, shares: np.ndarray) -> np.ndarray:
        return np.asarray(np.sqrt(self.causes() @ shares)[..., None])

    def features(self, *, is_broad: bool) -> np.ndarray:
        fine, coarse = (self.mean, self._broad) if is_broad else (self.light, self.mean)
        variance = self._broad_variance if is_broad else self.variance
        contrast = np.log(np.sqrt(variance + np.float32(_LEAST_CONTRAST**2)) * 10)
        lanes = (
            np.dstack([fine - coarse, (self.mean if is_broad else self.soft) - np.float32(0.5), contrast]) * _LANE_GAINS
        )
        features = np.full((*self.shape, LANES), NEUTRAL, np.uint8)
        features[..., :3] = np.clip(lanes + np.float32(NEUTRAL + 0.5), 0, 255)
        return features


class Filter(NamedTuple):
    strokes: list[np.ndarray]  # to copy, one for each example: their brightness at an even strength, and their tints
    constraint: Constraint
    base: np.ndarray  # the learnt part of the result
    steps: np.ndarray  # by which its colours change for a unit of a stroke's brightness
    halvings: int  # by which the strokes are larger than usual

    def applied(self, copied: np.ndarray) -> np.ndarray:
        """Return the result, from the copied strokes."""
        return np.asarray(self.base + copied[..., :1] * self.steps + copied[..., 1:])


def learn_filter(
    befores: Sequence[np.ndarray],
    afters: Sequence[np.ndarray],
    usable: Sequence[np.ndarray],
    target: np.ndarray,
    colours: tuple[int, int],
    wrap: Wrap,
) -> Filter | None:
    """Return the filter for `target`, or None if the afters are not filtered befores.

    `colours` says how many channels of each are not alpha.
    """
    rng = np.random.default_rng(0)
    places = [np.unravel_index(rng.permutation(np.flatnonzero(mask))[:_FITTED], mask.shape) for mask in usable]

    def some_of(images: Sequence[np.ndarray]) -> np.ndarray:
        return np.concatenate([image[where] for image, where in zip(images, places, strict=True)], dtype=float)

    if not len(seen := some_of(befores)):
        return None
    seen = seen[:, : colours[0]]
    scale = _Scale(float(seen.min()), max(float(np.ptp(seen)), 1e-6), colours[0])
    examples = [_Unfiltered(each, scale, _FLAT) for each in befores]
    terms = np.concatenate(
        [each.terms(where) for each, where in zip(examples, places, strict=True) if len(where[0])], dtype=float
    )
    if len(terms) < _LEAST_FITTED * terms.shape[1]:
        return None
    wanted = _Unfiltered(target, scale, wrap)
    grain = some_of([each.light - each.soft for each in examples])
    # A soft example says nothing of what the filter does to a sharper picture, so that sharpness counts as noise.
    noise = 1e-7 + 0.1 * max(float(sample_of(wanted.light - wanted.soft).var()) - _SHARPER * grain.var(), 0)
    damping = noise * len(terms) * np.eye(terms.shape[1])
    model = np.linalg.solve(terms.T @ terms + damping, terms.T @ some_of(afters)).astype(np.float32)
    bases = [each.filtered(model) for each in examples]
    rests = [after - base for after, base in zip(afters, bases, strict=True)]

    def explained(deviation: float) -> float:
        rest, whole = (some_of([blur_wrapped(each, deviation, _FLAT) for each in group]) for group in (rests, afters))
        return float(1 - rest.var(axis=0).sum() / (whole.var(axis=0).sum() + 1e-20))

    is_sharp = np.median(np.abs(grain)) > _SHARP
    if explained(0.1) < _FILTER_SHARE and not (is_sharp and explained(2) > _DRAWING_SHARE):
        return None

    strokes, shares = _strokes_of(examples, bases, rests, colours[1], some_of)
    base = wanted.filtered(model)
    halvings = _halvings([each[..., :1] for each in strokes], some_of)
    *maps, features = (each.features(is_broad=halvings > 0) for each in (*examples, wanted))
    constraint = Constraint(maps, features, _WEIGHT / 2**halvings)
    return Filter(strokes, constraint, base, wanted.strength(shares) * _colour_steps(base, colours[1], wrap), halvings)


def _halvings(strokes: list[np.ndarray], some_of: _Sampler) -> int:
    """How often large strokes must be halved to be like small ones, which a slight blur mostly takes away."""
    energy = some_of(strokes).var()
    kept = (some_of([blur_wrapped(each, by, _FLAT) for each in strokes]).var() for by in _STROKE_WIDTHS)
    return int(sum(each > 0.3 * energy for each in kept))


def _strokes_of(
    examples: list[_Unfiltered],
    bases: list[np.ndarray],
    rests: list[np.ndarray],
    colours: int,
    some_of: _Sampler,
) -> tuple[list[np.ndarray], np.ndarray]:
    """Return the examples' strokes, and the share that each of the causes has in their energy."""
    from scipy.optimize import nnls  # slow to import, and seldom needed

    lights = [brightness(rest[..., :colours]) for rest in rests]
    causes = some_of([each.causes() for each in examples])
    energies = some_of([blur_wrapped(np.square(light), _NEARBY, _FLAT) for light in lights])[:, 0]
    weights = 1 / (causes[:, 2] + causes[:, 2].mean() + 1e-9)  # or the few strong edges would decide
    shares = nnls(causes * weights[:, None], energies * weights / (energies.mean() + 1e-20))[0].astype(np.float32)
    shares[0] += _LEAST_ENERGY
    strokes = []
    for example, base, rest, light in zip(examples, bases, rests, lights, strict=True):
        strength = example.strength(shares)
        tints = rest - light * _colour_steps(base, colours, _FLAT)
        # The tints that go with contrast are the example's own colours, carried over an edge.
        tints[..., :colours] *= example.strength(shares * _WITHOUT_CONTRAST) / strength
        strokes.append(np.dstack([light / strength, tints]))
    return strokes, shares


def _colour_steps(image: np.ndarray, colours: int, wrap: Wrap) -> np.ndarray:
    """Return how each channel changes with the brightness nearby: as across the edge there, or else in proportion."""
    light = brightness(image[..., :colours])
    mean, mean_light, products = (blur_wrapped(each, _NEARBY, wrap) for each in (image, light, image * light))
    covariances = products - mean * mean_light
    scale = np.float32(np.abs(sample_of(light)).max() + 1e-6)
    proportions = (np.abs(mean) + 0.05 * scale) / (brightness(np.abs(mean[..., :colours])) + 0.05 * scale)
    damping = 0.001 * scale**2
    steps = (covariances + damping * proportions) / (np.maximum(brightness(covariances[..., :colours]), 0) + damping)
    steps[..., colours:] = 0
    return np.asarray(steps)
