"""Finding out whether a mask fits its object so exactly that the object's soft rim lies outside it."""

import numpy as np

from ...imaging.boxes import bounding_box, expand
from ...imaging.pixels import Picture
from ...imaging.priors.scenes import distances_from

WIDEST = 4  # pixels of rim
_REACH = WIDEST + 3  # the background is read between the two
_PROBES = 64  # places along the outline
_LEAST_CONTRAST = 0.08  # of the object with the background, where white is 1,
_DEVIATIONS = 2.5  # and in the background's deviations
_LEAST_TINT = 0.07  # the share of the object's colour that shows in a pixel of its rim


def rim_width(picture: Picture, mask: np.ndarray) -> int:
    """The pixels by which to grow the mask: 0, unless along most of its outline the object's colour spills over it."""
    if (core := bounding_box(mask)) is None:
        return 0
    box = expand(core, _REACH, mask.shape)
    distances = distances_from(mask[box] != 0)
    outline = np.flatnonzero(distances == 1)
    if len(outline) < _PROBES // 2:
        return 0
    probes = np.divmod(outline[np.linspace(0, len(outline) - 1, _PROBES).astype(int)], distances.shape[1])
    steps = np.indices((2 * _REACH + 1,) * 2).reshape(2, -1) - _REACH
    y, x = ((at[:, None] + step).clip(0, side - 1) for at, step, side in zip(probes, steps, distances.shape, strict=True))
    rings, apart = distances[y, x], np.abs(steps).max(axis=0)
    colours = np.nan_to_num(picture.decode(picture.pixels[box][y, x])).clip(-1e6, 1e6)

    def mean(values: np.ndarray, among: np.ndarray) -> np.ndarray:
        return np.asarray(np.einsum("pn,pnc->pc", among, values) / np.maximum(among.sum(axis=1, keepdims=True), 1))

    is_behind = rings > WIDEST
    behind = mean(colours, is_behind)
    differences = colours - behind[:, None]
    step = mean(differences, (rings == 0) & (apart <= 2))
    contrast = (step**2).mean(axis=1)
    least = np.maximum(_DEVIATIONS**2 * mean(differences**2, is_behind).mean(axis=1), (_LEAST_CONTRAST * np.abs(colours[rings > 0]).max()) ** 2)
    is_edge = is_behind.any(axis=1) & (contrast > least)
    for ring in range(1, WIDEST + 1):
        spill = mean(differences, (rings == ring) & (apart <= ring))
        tints = (spill * step).mean(axis=1) / (contrast + 1e-20)
        if np.mean(is_edge & (tints > _LEAST_TINT)) <= 0.5:
            return ring if ring > 1 else 0  # one more than shows
    return WIDEST + 1
