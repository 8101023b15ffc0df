"""Detail synthesis: the fine detail that sharp examples have where they are like a soft enlargement.

Pictures are float32 (rows, columns, channels), all at the result's scale.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...engines import constrained, controllable
from ...imaging.boxes import Wrap
from ...imaging.conversions import as_data
from ...imaging.pyramids import blur, fill_smoothly, resize
from ...runtime import progress
from ..samples import in_each_turn, in_register
from .constraints import ConstrainedSynthesis, Constraint, detail_constraints

_SETTINGS = constrained.Settings(
    neighbourhood=8, coarser_levels=1, coarsest_visits=1.2, middle_visits=0.3, finest_visits=0.05, reuse_weight=0.24
)
_LARGE_FACTOR = 7  # from here on there is one more level
_WEIGHT = 2.8  # multiplies the usual constraints
# In pixels of the input.
_EDGE_SCALE = 0.7
_FINEST_SCALE = 0.3
_SHAPE_SCALE = 1.5
_NEARBY, _AROUND = 2.0, 6.0
_GAINS = (0.85, 1.8)  # an image that is out of focus should still get the detail
_TRACED_FACTOR = 3  # that leaves a picture as soft as a compaction's control
_RESTORED = (0.1, 0.5)  # the power to which the variance that a mean loses is given back, for faint and strong detail
_AGREEING = 0.42  # the share of their energy that the mean of small pieces keeps, if they are to be trusted
_NOISE = (0.56, 0.6)  # a Gaussian's evenness is 2 / pi
_FADING = 0.7  # between two copies that are nearly unrelated


class Examples(NamedTuple):
    sharp: Sequence[np.ndarray]
    usable: Sequence[np.ndarray]
    extras: Sequence[Constraint]  # the user's own


class Effort(NamedTuple):
    strength: float
    quality: str
    quarter_turns: bool
    neighbourhood: int | None
    traces: bool  # with small pieces too
    wrap: Wrap


def detail_for(
    enlarged: np.ndarray, factor: float, examples: Examples, effort: Effort, rng: np.random.Generator
) -> np.ndarray:
    """What to add to an enlargement.

    Where small pieces that are matched one by one agree, as along an edge, the detail follows from the picture, and
    is their mean. Where they do not, it is texture, and is copied in larger pieces by graph cuts.
    """
    sharp, usable = _with_mirrored(examples.sharp), _with_mirrored(examples.usable)
    soft = [_softened(example, factor) for example in sharp]
    details = [example - softened for example, softened in zip(sharp, soft, strict=True)]
    with progress.span(0, 0.6):
        copied = _by_graph_cuts(enlarged, factor, soft, Examples(details, usable, examples.extras), effort, rng)
    if examples.extras or not effort.traces:
        return copied
    turned = [in_each_turn(each, quarter_turns=effort.quarter_turns) for each in (soft, details, usable)]
    with progress.span(0.6, 1):
        mean, energy = _by_small_pieces(enlarged, factor, turned, effort.wrap, rng)
    agreement = np.clip((_energy(mean, factor) + 1e-12) / (energy + 1e-12), 0.1, 1)
    shapes = _energy(enlarged - blur(enlarged, _SHAPE_SCALE * factor), factor)
    prominence = np.minimum(energy / (shapes + np.float32(1e-5)), 1)
    mean *= agreement ** -(_RESTORED[0] + (_RESTORED[1] - _RESTORED[0]) * prominence)
    copied *= np.clip(np.sqrt(energy / (_energy(copied, factor) + np.float32(1e-12))), 0.6, 1.1)
    share = _noisiness(enlarged, factor) * np.clip((_AGREEING - agreement) * 10, 0, 1) * np.square(prominence)
    return np.asarray(mean * (1 - share) ** _FADING + copied * share**_FADING)


def _noisiness(image: np.ndarray, factor: float) -> np.ndarray:
    """From 0 to 1: how evenly the fine shapes nearby are spread, as a noise's are, and not gathered in edges."""
    band = _band(image, _EDGE_SCALE * factor)
    evenness = np.square(blur(np.abs(band), _AROUND * factor)) / (blur(np.square(band), _AROUND * factor) + 1e-12)
    return np.asarray(np.clip((evenness - _NOISE[0]) / (_NOISE[1] - _NOISE[0]), 0, 1))


def _by_small_pieces(
    enlarged: np.ndarray, factor: float, examples: list[list[np.ndarray]], wrap: Wrap, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean of small pieces on two grids, and the energy that each of them has nearby."""
    soft, details, usable = examples
    is_usable = in_register([mask[..., None] for mask in usable], usable)[..., 0] > 0
    tracer = controllable.Tracer(
        fill_smoothly(in_register(soft, usable), is_usable), is_usable, factor / _TRACED_FACTOR
    )
    detail = in_register(details, usable) * is_usable[..., None]
    squares = np.square(detail).mean(axis=2, keepdims=True)
    guesses = []
    for shift in progress.steps((0, tracer.spacing // 2)):
        margins = [(0 if wraps else shift, 0) for wraps in wrap]
        steps = [shift * wraps for wraps in wrap]
        shifted = np.pad(np.roll(enlarged, steps, (0, 1)), [*margins, (0, 0)], "symmetric")
        overlaps = tracer.match(shifted, None, wrap, rng)
        guess = np.dstack([overlaps.grain(detail), overlaps.energy(squares)])
        guesses.append(np.roll(guess[margins[0][0] :, margins[1][0] :], np.negative(steps), (0, 1)))
    both = (guesses[0] + guesses[1]) / 2
    return both[..., :-1], blur(both[..., -1:], _NEARBY * factor)


def _by_graph_cuts(
    enlarged: np.ndarray,
    factor: float,
    soft: list[np.ndarray],
    details: Examples,
    effort: Effort,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return one copy of the detail, scaled by how sharp the enlargement is beside the place it comes from."""
    usual = detail_constraints(soft, enlarged, scale=_EDGE_SCALE * factor)
    constraints = [one._replace(weight=one.weight * _WEIGHT) for one in usual]
    constraints += [one._replace(maps=_with_mirrored(one.maps)) for one in details.extras]
    synthesis = ConstrainedSynthesis.of(
        [as_data(each, "detail") for each in details.sharp],
        details.usable,
        constraints,
        strength=effort.strength,
        quarter_turns=effort.quarter_turns,
        wrap=effort.wrap,
    )
    settings = _SETTINGS._replace(coarser_levels=2) if factor >= _LARGE_FACTOR else _SETTINGS
    origins = synthesis.by_graph_cut(settings, effort.quality, rng, effort.neighbourhood)
    bands = [_band(one, _FINEST_SCALE * factor) for one in soft]
    offered = in_register(*(in_each_turn(each, quarter_turns=effort.quarter_turns) for each in (bands, details.usable)))
    wanted = _energy(_band(enlarged, _FINEST_SCALE * factor), factor)
    floor = np.float32(0.02 * wanted.mean() + 1e-20)
    copied = _energy(offered[origins[..., 0], origins[..., 1]], factor)
    return np.asarray(synthesis.blended(origins) * np.clip(np.sqrt((wanted + floor) / (copied + floor)), *_GAINS))


def _with_mirrored(pictures: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Return the pictures and their mirror images: an edge that leans one way serves one that leans the other."""
    return [*pictures, *(np.ascontiguousarray(picture[:, ::-1]) for picture in pictures)]


def _softened(image: np.ndarray, factor: float) -> np.ndarray:
    shrunk = resize(image, [max(round(side / factor), 1) for side in image.shape[:2]])
    return resize(shrunk, image.shape)


def _band(image: np.ndarray, deviation: float) -> np.ndarray:
    grey = image.mean(axis=2, keepdims=True)
    return np.asarray(grey - blur(grey, deviation))


def _energy(image: np.ndarray, factor: float) -> np.ndarray:
    """The mean square nearby, as one channel."""
    return blur(np.square(image).mean(axis=2, keepdims=True), _NEARBY * factor)
