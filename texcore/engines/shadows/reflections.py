"""A reflection: the object's own colours beneath it, upside down and fainter."""

import numpy as np
from scipy import ndimage

from ...imaging.boxes import expand
from ...imaging.masks import grow
from .scene import FOOT, Scene

_BESIDE = 22  # pixels, in which the plain water or floor is read
_HIGHEST_FLOAT = 0.3  # of the object's height: how far above the mirror it may be
_LEAST_SHOWN = 0.3  # of its area
_LEAST_CORRELATION = 0.38
_CHROMA = 3  # its weight beside light
_NOISE = 0.02
_RIPPLES = 3  # pixels


def reflection(scene: Scene) -> np.ndarray:
    """The reflection, as a mask of the scene. It reaches up to the object's foot."""
    columns = expand(scene.box, _BESIDE, scene.mask.shape)[1]
    detail = _detail(scene.colours[:, columns])
    outlined = grow(scene.mask, _RIPPLES)[:, columns]
    top, bottom = scene.box[0].start, scene.box[0].stop
    found = np.zeros_like(scene.mask)
    best = _LEAST_CORRELATION
    for mirror in range(scene.row_above(FOOT), bottom + int(_HIGHEST_FLOAT * scene.height), 2):
        rows = np.arange(max(bottom + 2, 2 * mirror - bottom + 1), min(2 * mirror - top + 1, len(found)))
        if scene.mask[2 * mirror - rows].sum() < _LEAST_SHOWN * scene.mask.sum():
            continue
        mask = outlined[2 * mirror - rows]
        if (correlation := _correlation(detail[rows][mask], detail[2 * mirror - rows][mask])) > best:
            best = correlation
            found[:] = False
            found[rows, columns] = mask
    if not found.any():
        return found
    found |= ndimage.binary_closing(found | scene.mask, np.ones((scene.height // 2 + 1, 1)))
    found[: scene.row_above(FOOT)] = False
    return np.asarray(found & ~scene.mask)


def _detail(colours: np.ndarray) -> np.ndarray:
    """What stands out along each row. In logarithms, it does not matter how much light the water gives back."""
    logarithms = np.log(ndimage.gaussian_filter(colours, (2, 1.5, 0)) + 0.04)
    light = logarithms.mean(axis=2, keepdims=True)
    vivid = light + _CHROMA * (logarithms - light)
    return np.asarray(vivid - ndimage.gaussian_filter1d(vivid, _BESIDE / 2, axis=1))


def _correlation(seen: np.ndarray, mirrored: np.ndarray) -> float:
    powers = np.mean(seen**2) + _NOISE**2, np.mean(mirrored**2) + _NOISE**2
    return float(np.mean(seen * mirrored) / np.sqrt(np.prod(powers)))
