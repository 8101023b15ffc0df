"""Finding out whether a mask fits its object so exactly that the object's soft rim lies outside it."""

import numpy as np

from ...imaging.boxes import bounding_box
from ...imaging.pixels import Picture
from ...imaging.priors.scenes import distances_from

_WIDEST = 4  # pixels of rim
MOST_GROWTH = _WIDEST + 1
_REACH = _WIDEST + 3  # the background is read between the two
_PROBES = 32  # places along the outline
_LEAST_CONTRAST = 0.08  # of the object with the background, where white is 1,
_DEVIATIONS = 2.5  # and in the background's deviations
_LEAST_COSINE = 0.95  # between the object's difference from the background and its rim's
_LEAST_TINT = 0.07  # the share of the object's colour that shows in a pixel of its rim;
_MOST_TINT = 0.85  # with more it is a surface, such as the inside of a speech bubble


def rim_width(picture: Picture, mask: np.ndarray) -> int:
    """The pixels by which to grow the mask: 0, unless along most of its outline the object's colour spills over it."""
    probes, outwards = _probes(mask)
    if len(probes) < _PROBES // 4 or not _may_spill(picture, mask, probes, outwards):
        return 0
    steps = np.arange(-_REACH - _WIDEST, _REACH + _WIDEST + 1)
    y, x = ((at[:, None] + steps).clip(0, side - 1) for at, side in zip(probes.T, mask.shape, strict=True))
    squares = mask[y[..., None], x[:, None]] != 0
    inner = np.s_[_WIDEST:-_WIDEST]  # where the squares above and below do not disturb the distances
    rings = distances_from(np.vstack(squares)).reshape(squares.shape)[:, inner, inner].reshape(len(probes), -1)
    apart = np.maximum.outer(*[np.abs(steps[inner])] * 2).ravel()
    pixels = picture.pixels[y[:, inner, None], x[:, None, inner]].reshape(*rings.shape, -1)
    colours = np.nan_to_num(picture.decode(pixels)).clip(-1e6, 1e6)

    def mean(values: np.ndarray, among: np.ndarray) -> np.ndarray:
        return np.asarray(np.einsum("pn,pnc->pc", among, values) / np.maximum(among.sum(axis=1, keepdims=True), 1))

    is_behind = rings > _WIDEST
    behind = mean(colours, is_behind)
    differences = colours - behind[:, None]
    step = mean(differences, (rings == 0) & (apart <= 2))
    contrast = (step**2).mean(axis=1)
    least = np.maximum(
        _DEVIATIONS**2 * mean(differences**2, is_behind).mean(axis=1),
        (_LEAST_CONTRAST * np.abs(colours[rings > 0]).max()) ** 2,
    )
    is_edge = is_behind.any(axis=1) & (contrast > least)
    if is_edge.mean() <= 0.5:
        return 0
    for ring in range(1, _WIDEST + 1):
        spill = mean(differences, (rings == ring) & (apart <= ring))
        tints = (spill * step).mean(axis=1) / (contrast + 1e-20)
        is_its_colour = tints**2 * contrast > _LEAST_COSINE**2 * (spill**2).mean(axis=1)
        if np.mean(is_edge & is_its_colour & (tints > _LEAST_TINT) & (tints < _MOST_TINT)) <= 0.5:
            return ring if ring > 1 else 0  # one more than shows
    return MOST_GROWTH


def _may_spill(picture: Picture, mask: np.ndarray, probes: np.ndarray, outwards: np.ndarray) -> bool:
    """A glance at three pixels for each probe, which spares most masks the full test."""
    places = (probes + np.multiply.outer((-1, 0, _REACH), outwards)).clip(0, np.subtract(mask.shape, 1))
    y, x = np.moveaxis(places, -1, 0)
    inside, rim, behind = np.nan_to_num(picture.decode(picture.pixels[y, x])).clip(-1e6, 1e6)
    is_tinted = ((rim - behind) * (inside - behind)).sum(axis=1) > _LEAST_TINT * ((inside - behind) ** 2).sum(axis=1)
    return bool(np.mean(is_tinted | (mask[y[-1], x[-1]] != 0)) > 0.5)


def _probes(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some (count, 2) pixels just outside the mask, on evenly spaced rows and columns; and a step away from it."""
    found = [np.empty((0, 2, 2), int)]
    for axis, side in enumerate(bounding_box(mask) or ()):
        lines = np.unique(np.linspace(side.start, side.stop - 1, _PROBES).astype(int))
        crossed = (mask.T if axis else mask)[lines] != 0
        line, place = np.divmod(np.flatnonzero(crossed[:, 1:] != crossed[:, :-1]), max(crossed.shape[1] - 1, 1))
        is_leaving = crossed[line, place]
        rays = np.array([[lines[line], place + is_leaving], [np.zeros_like(line), 2 * is_leaving - 1]])
        found.append(rays.transpose(2, 0, 1)[..., :: -1 if axis else 1])
    rays = np.concatenate(found)
    rays = rays[np.linspace(0, len(rays) - 1, min(len(rays), _PROBES)).astype(int)]
    return rays[:, 0], rays[:, 1]
