"""Detail synthesis: the fine detail that sharp examples have where they are like a soft enlargement.

Pictures are float32 (rows, columns, channels), all at the result's scale.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image

from ...engines import constrained
from ...imaging.boxes import Wrap, middle
from ...imaging.conversions import as_data, brightness
from ...imaging.pixels import sample_of
from ...imaging.pyramids import blur, blur_wrapped, resize, resize_wrapped
from ...imaging.wrapping import slopes_of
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
_NEARBY = 2.0
_GAINS = (0.85, 1.8)  # an image that is out of focus should still get the detail
_NEARLY_ALL = 0.9
_RESTORED = 0.18  # the power to which the variance that a mean loses is given back
_GRAIN_SHARE = 0.6  # of a pattern's pixels, which lie on no joint
_GRAIN_SIZE, _GRAIN_GAIN = 0.6, 4.5
_FITTED_SIDE = 256


class Examples(NamedTuple):
    sharp: Sequence[np.ndarray]
    usable: Sequence[np.ndarray]
    extras: Sequence[Constraint]  # the user's own


class Effort(NamedTuple):
    strength: float
    quality: str
    quarter_turns: bool
    neighbourhood: int | None
    most_copies: int
    wrap: Wrap


def detail_for(
    enlarged: np.ndarray, factor: float, examples: Examples, effort: Effort, rng: np.random.Generator
) -> np.ndarray:
    """What to add to an enlargement.

    Detail that is strong beside the picture's shapes is texture, and one copy of it is best. Faint detail belongs to
    the edges, where a copy that is a little off rings, so there it is the mean of several.
    """
    sharp, usable = _with_mirrored(examples.sharp), _with_mirrored(examples.usable)
    soft = [_softened(example, factor) for example in sharp]
    details = [as_data(example - softened, "detail") for example, softened in zip(sharp, soft, strict=True)]
    usual = detail_constraints(soft, enlarged, scale=_EDGE_SCALE * factor)
    constraints = [one._replace(weight=one.weight * _WEIGHT) for one in usual]
    constraints += [one._replace(maps=_with_mirrored(one.maps)) for one in examples.extras]
    synthesis = ConstrainedSynthesis.of(
        details, usable, constraints, strength=effort.strength, quarter_turns=effort.quarter_turns, wrap=effort.wrap
    )
    settings = _SETTINGS._replace(coarser_levels=2) if factor >= _LARGE_FACTOR else _SETTINGS
    bands = [_band(one, _FINEST_SCALE * factor) for one in soft]
    offered = in_register(
        in_each_turn(bands, quarter_turns=effort.quarter_turns),
        in_each_turn(usable, quarter_turns=effort.quarter_turns),
    )
    wanted = _energy(_band(enlarged, _FINEST_SCALE * factor), factor)
    floor = np.float32(0.02 * wanted.mean() + 1e-20)

    def copy() -> np.ndarray:
        """Return one copy of the detail, scaled by how sharp the enlargement is beside the place it comes from."""
        origins = synthesis.by_graph_cut(settings, effort.quality, rng, effort.neighbourhood)
        copied = _energy(offered[origins[..., 0], origins[..., 1]], factor)
        return np.asarray(synthesis.blended(origins) * np.clip(np.sqrt((wanted + floor) / (copied + floor)), *_GAINS))

    with progress.span(0, 1 / effort.most_copies):
        first = copy()
    if effort.most_copies == 1:
        return first
    energy = _energy(first, factor)
    textured = np.minimum(energy / (_energy(enlarged - blur(enlarged, _SHAPE_SCALE * factor), factor) + floor), 1)
    if textured.mean() > _NEARLY_ALL:
        return first
    mixed = first.copy()
    with progress.span(1 / effort.most_copies, 1):
        for _ in progress.steps(range(1, effort.most_copies)):
            mixed += copy()
    mixed /= effort.most_copies
    mixed += (first - mixed) * textured
    mixed *= np.clip(energy / (_energy(mixed, factor) + np.float32(1e-20)), 1, effort.most_copies) ** _RESTORED
    return mixed


def grain_for(
    shape: tuple[int, int], own: np.ndarray, usable: np.ndarray, wrap: Wrap, rng: np.random.Generator
) -> np.ndarray:
    """What to add to the enlargement of a regular pattern, whose `own` fine detail is mostly its joints.

    Copies of that would be tiny joints within each brick, so only the colours and strength of its grain are taken.
    """
    details = sample_of(own - blur(own, 1), usable, count=20_000)
    sizes = np.linalg.norm(details, axis=1)
    grains = details[sizes <= np.quantile(sizes, _GRAIN_SHARE)]
    grain = (grains - grains.mean(axis=0)).take(rng.integers(len(grains), size=shape), axis=0)
    return blur_wrapped(grain, _GRAIN_SIZE, wrap) * np.float32(_GRAIN_GAIN)


def map_enlarger(colours: np.ndarray, added: np.ndarray, wrap: Wrap) -> Callable[[np.ndarray], np.ndarray]:
    """The function that enlarges a map of some `colours`, with what the detail `added` to those stands for in it.

    That is learnt by least squares from the finest detail that the map and the colours have.
    """

    def finest(image: np.ndarray) -> np.ndarray:
        part = middle(image, _FITTED_SIDE)
        return np.asarray(part - blur(part, 1))

    terms = _detail_terms(added, wrap)
    known = _detail_terms(finest(colours), (False, False)).reshape(-1, terms.shape[2]).astype(float)
    scatter = known.T @ known
    damping = (1e-3 * np.trace(scatter) + 1e-9) * np.eye(len(scatter))
    fitting = (np.linalg.inv(scatter + damping) @ known.T).astype(np.float32)

    def enlarged(small: np.ndarray) -> np.ndarray:
        model = fitting @ finest(small).reshape(len(known), -1)
        large = resize_wrapped(small, terms.shape[:2], wrap, Image.Resampling.BICUBIC)
        large += (terms.reshape(-1, len(model)) @ model).reshape(large.shape)
        return large

    return enlarged


def _detail_terms(detail: np.ndarray, wrap: Wrap) -> np.ndarray:
    """The brightness of some detail, which a height may follow, and its slopes, which a normal may."""
    light = brightness(detail)
    return np.dstack([light, slopes_of(light[..., 0], wrap)])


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
