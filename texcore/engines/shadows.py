"""Ours: the shadow that an object casts, as the darker ground that begins at its foot."""

import numpy as np
from PIL import Image
from scipy import ndimage

from ..imaging.appearance import Appearance
from ..imaging.boxes import Box, bounding_box, expand, shape_of
from ..imaging.matting import Rough
from ..imaging.pyramids import resize

_OBJECT_SIDE = 140  # pixels, at the working size
_REACH = 1.6  # times the object's longer side
_FOOT = 0.2  # of the object's height
_LIT = 65  # the percentile of the ground's light that is taken to be in the sun
_FAINTEST = 0.2  # in the log of light
_DEEP_ENOUGH = 0.35
_BEHIND = 0.4  # of the object's height: how far above its foot the ground may be
_LARGEST = 1.3  # times the object's area
_TINT = 0.15  # how far a shadow's shares of red, green and blue may differ from the ground's
_GAP = 2  # pixels that a shadow may be broken for


def cast_shadow(appearance: Appearance, thing: Rough) -> Rough | None:
    """The object's shadow, or None if the ground at its foot is no darker than the rest."""
    window, colours, mask = _scene(appearance, thing)
    if (box := bounding_box(mask)) is None:
        return None
    darkness = _darkness(colours, ndimage.binary_dilation(mask, iterations=2))
    height = shape_of(box)[0]
    darkness[: box[0].stop - int(_BEHIND * height)] = 0
    foot = mask.copy()
    foot[: box[0].stop - int(_FOOT * height) - 1] = False
    contact = ndimage.binary_dilation(foot, iterations=3 * _GAP) & ~mask
    if not contact.any() or (depth := np.percentile(darkness[contact], 92)) < _FAINTEST:
        return None
    dark = (darkness > np.clip(depth / 2, _FAINTEST, _DEEP_ENOUGH)) & ~mask
    shadow = _spread(contact & dark, dark, max(_LARGEST * mask.sum(), (height / 4) ** 2))
    return Rough.of_mask(window, shadow) if shadow.any() else None


def _spread(start: np.ndarray, dark: np.ndarray, most: float) -> np.ndarray:
    """The dark pixels reached from `start`, up to about `most`: beyond that, it has run into other shade."""
    passable = ndimage.binary_dilation(dark, iterations=_GAP)
    reached = start
    while np.count_nonzero(reached & dark) < most:
        further = ndimage.binary_dilation(reached, iterations=4, mask=passable)
        if np.array_equal(further, reached):
            break
        reached = further
    return np.asarray(reached & ndimage.binary_dilation(dark))


def _scene(appearance: Appearance, thing: Rough) -> tuple[Box, np.ndarray, np.ndarray]:
    """A window round the object, with its colours and the object's mask at the working size."""
    box = thing.box
    longest = max(shape_of(box))
    window = expand(box, int(_REACH * longest), appearance.picture.shape)
    scale = min(_OBJECT_SIDE / longest, 1)
    shape = [max(round(side * scale), 1) for side in shape_of(window)]
    step = max(int(0.4 / scale), 1)
    colours = resize(appearance.floats(appearance.picture.pixels[window][::step, ::step]), shape, Image.Resampling.BOX)
    return window, colours.clip(0), thing.seen_in(window, shape)


def _darkness(colours: np.ndarray, hidden: np.ndarray) -> np.ndarray:
    """How much darker each pixel is than the ground in its row, unless it is of another colour."""
    colours = ndimage.gaussian_filter(colours, (0.6, 0.6, 0)) + 0.03
    light = np.log(colours.mean(axis=2))
    tints = colours / colours.sum(axis=2, keepdims=True)
    lit, tint = np.zeros(len(light)), np.zeros((len(light), 3))
    for row in np.flatnonzero(~hidden.all(axis=1)):
        lit[row] = np.percentile(light[row, ~hidden[row]], _LIT)
        tint[row] = np.median(tints[row, ~hidden[row]], axis=0)
    lit = ndimage.median_filter(lit, 15, mode="nearest")
    is_ground = np.abs(tints - tint[:, None]).max(axis=2) < _TINT
    return np.asarray((lit[:, None] - light) * is_ground)
