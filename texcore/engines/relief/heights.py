"""The network sees about a hundred pixels round each, so it looks at the photo in a few sizes."""

from pathlib import Path

import numpy as np
from PIL import Image

from ...imaging.boxes import Wrap
from ...imaging.conversions import brightness
from ...imaging.pyramids import blur_wrapped, resize_wrapped
from ...imaging.unet import CELL, trained
from ...imaging.wrapping import slopes_of
from ...runtime import progress
from ...runtime.threads import parallel_map

_WEIGHTS = Path(__file__).with_name("weights.npz")
_SIDES = (256, 448, 768, 1536)  # of a square of the area that it is seen at; the last only adds fine detail
_MARGIN = 2 * CELL
_SHADING_BAND = (0.5, 8.0)  # pixels
_SHADING_SHARE = 0.7
_SHARPER = 1.25  # times the size before, for a further one to be worth a look


def find_heights(photo: np.ndarray, wrap: Wrap, *, is_rough: bool = False) -> np.ndarray:
    """The (rows, columns) float32 heights, in pixels, of a uint8 RGB photo. They tile where it does.

    If it `is_rough`, only the smallest size is looked at, which shows the stones but not their grain.
    """
    own = np.sqrt(photo[..., 0].size)
    sides = [min(_SIDES[0], own)]
    for side in np.minimum(() if is_rough else _SIDES[1:], own):
        if side > _SHARPER * sides[-1]:
            sides.append(side)
    floats = photo.astype(np.float32)
    heights = None
    for number in progress.steps(range(len(sides)), costs=[side**2 for side in sides]):
        shape = [max(round(length * sides[number] / own / CELL), 1) * CELL for length in photo.shape[:2]]
        seen = resize_wrapped(floats, shape, wrap).clip(0, 255).astype(np.uint8)
        found = _seen_both_ways(seen, wrap) * np.float32(own / sides[number])
        if heights is not None:  # what the smaller sizes have seen too is the mean of all
            difference = resize_wrapped(heights, shape, wrap, Image.Resampling.BICUBIC) - found
            trust = 1 if sides[number] > _SIDES[-2] else number / (number + 1)
            found += blur_wrapped(difference, sides[number] / sides[number - 1], wrap) * np.float32(trust)
        heights = found
    assert heights is not None
    heights = _with_shading(heights, seen, wrap)
    return resize_wrapped(heights, photo.shape, wrap, Image.Resampling.BICUBIC)[..., 0]


def _with_shading(heights: np.ndarray, photo: np.ndarray, wrap: Wrap) -> np.ndarray:
    """The heights with the photo's own light and dark, as far as they agree with those. The network's are blurred."""
    grey = brightness(photo.astype(np.float32))
    shading = blur_wrapped(grey, _SHADING_BAND[0], wrap) - blur_wrapped(grey, _SHADING_BAND[1], wrap)
    ours, theirs = (slopes_of(each[..., 0], wrap).ravel() for each in (heights, shading))
    agreed = max((ours * theirs).mean(dtype=float), 0) / (np.square(theirs).mean(dtype=float) + 1e-9)
    return np.asarray(heights + np.float32(_SHADING_SHARE * agreed) * shading)


def _seen_both_ways(photo: np.ndarray, wrap: Wrap) -> np.ndarray:
    """The mean of the (rows, columns, 1) heights of the photo and of its mirror image, whose errors differ."""
    for axis in (0, 1):
        padding = [(_MARGIN * (each == axis),) * 2 for each in range(3)]
        photo = np.pad(photo, padding, "wrap" if wrap[axis] else "reflect")
    # The network works in blocks of 2×2 pixels, whose edges cancel if the second view is shifted by one.
    plain, mirrored = parallel_map(trained(_WEIGHTS).logits, (photo, np.roll(photo[:, ::-1], 1, (0, 1))))
    heights = (plain + np.roll(mirrored, -1, (0, 1))[:, ::-1]) / 2
    for wraps in wrap:
        heights = (_folded(heights) if wraps else heights[_MARGIN:-_MARGIN]).T
    return np.ascontiguousarray(heights[..., None])


def _folded(heights: np.ndarray) -> np.ndarray:
    """The rows within the margins, faded into their copies there. The network sees farther than a margin is wide."""
    reach = _MARGIN // 2
    inner = heights[_MARGIN:-_MARGIN].copy()
    fade = np.linspace(0.5, 0, reach, dtype=np.float32)[:, None]
    inner[:reach] += fade * (heights[-_MARGIN:-reach] - inner[:reach])
    inner[-reach:] += fade[::-1] * (heights[reach:_MARGIN] - inner[-reach:])
    return inner
