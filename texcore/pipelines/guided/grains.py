"""Enlarging without examples: the grain of a regular pattern, and the detail of a picture's maps."""

from collections.abc import Callable

import numpy as np
from PIL import Image

from ...imaging.boxes import Wrap, middle
from ...imaging.conversions import brightness
from ...imaging.pixels import sample_of
from ...imaging.pyramids import blur, blur_wrapped, resize_wrapped
from ...imaging.wrapping import slopes_of

_GRAIN_SHARE = 0.6  # of a pattern's pixels, which lie on no joint
_GRAIN_SIZE, _GRAIN_GAIN = 0.6, 4.5
_FITTED_SIDE = 256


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
