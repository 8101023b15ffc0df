"""A cast shadow: a dark patch at the object's foot that ends, on even ground, and is no thing in its own right."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.boxes import Point, bounding_box, box_around, expand, place_in, shape_of
from ...imaging.masks import grow
from ...imaging.matting import Rough
from .scene import FOOT, Scene

ThingAt = Callable[[Point], Rough | None]

_BEHIND = 0.3  # of the object's height: how far above its foot the ground may be
_CONTACT = 5  # pixels from the foot, within which a shadow begins
_AROUND = 22  # pixels from the foot, within which the lit ground is read
_LIT, _DARKEST = 65, 93  # percentiles of its light, and of the darkness at the foot
_FAINTEST = 0.2  # in the log of light
_DEPTHS = (0.3, 0.45, 0.6, 0.75)  # of the darkest, at which a shadow's edge is sought
_LEAST_MASS = 0.012  # its area times its darkness, as a share of the object's area
_LARGEST = 1.5  # times that area
_WIDEST_RISE = 0.15  # of the object's size: what is wider where the ground ends is a wall or a neighbour
_OVERHANG = 0.6  # of its size: shade that reaches farther to both sides is another thing's
_MOTTLED = 0.22  # the share of the ground round a patch that is as dark, from which it is the ground's own pattern
# A shadow's tint, in logarithms, differs from the ground's by at most these: in any case; by a share of the ground's
# own, which it deepens or loses; and for each unit of darkness, since the sky lights it.
_TINT, _OWN_TINT, _SKY_TINT = 0.1, 0.9, 0.16
_PENUMBRA = 4  # pixels
_NEAR = 70  # pixels
_PROBES = 5  # for neighbours
_PROBE_SPACING = 9  # pixels
_SHOE = 0.1  # of the object's area


class _Ground(NamedTuple):
    mask: np.ndarray
    darkness: np.ndarray
    contact: np.ndarray  # where a shadow may begin

    def dark_areas(self) -> list[np.ndarray]:
        """What is darker than each of `_DEPTHS`."""
        near = self.darkness[self.contact & self.mask]
        darkest = np.percentile(near, _DARKEST) if near.size else 0
        return [self.mask & (self.darkness > max(depth * darkest, _FAINTEST)) for depth in _DEPTHS]

    def patches(self, dark: np.ndarray) -> Iterator[np.ndarray]:
        """The pieces of it that begin at the foot. Blades of grass do not part them."""
        labels, _ = ndimage.label(grow(dark, 1))
        for label in np.unique(labels[self.contact & dark]):
            yield (labels == label) & dark


def cast_shadow(scene: Scene, thing_at: ThingAt) -> np.ndarray:
    """The shadow, as a mask of the scene."""
    foot = scene.mask.copy()
    foot[: scene.row_above(FOOT)] = False
    is_ground = ~grow(scene.mask, 1)
    is_ground[: scene.row_above(_BEHIND)] = False
    shadow = np.zeros_like(foot)
    if not (around := grow(foot, _AROUND) & is_ground).any():
        return shadow
    ground = _Ground(is_ground, _darkness(scene.colours, around), grow(foot, _CONTACT))
    is_near = grow(ground.contact, _NEAR)
    ground = _without_neighbours(ground, is_near, scene, thing_at)
    areas = ground.dark_areas()
    for dark in areas:  # a patch that runs on into other shade may end at a greater depth
        for patch in ground.patches(dark & ~shadow):
            if _is_shadow(patch, dark, ground, scene):
                shadow |= patch
    shadow &= not _straddles(shadow, scene)
    # Only now, or shade that runs on to a far thing would seem to end there.
    ground = _without_neighbours(ground, shadow & ~is_near, scene, thing_at)
    shadow &= ground.mask
    beneath = _beneath(scene) & ground.mask
    if 2 * np.count_nonzero(beneath & areas[0]) > np.count_nonzero(beneath):
        shadow |= beneath & areas[0]
    return np.asarray(
        ndimage.binary_dilation(shadow, iterations=_PENUMBRA, mask=ground.mask & (ground.darkness > _FAINTEST / 2))
    )


def _darkness(colours: np.ndarray, around: np.ndarray) -> np.ndarray:
    """How much darker each pixel is than the lit ground round the foot; 0 if it is of another colour."""
    colours = ndimage.gaussian_filter(colours, (0.7, 0.7, 0)) + 0.04
    light = np.log(colours.mean(axis=2))
    darkness = np.percentile(light[around], _LIT) - light
    tints = np.log(colours) - light[..., None]
    lit_tint = np.median(tints[around & (light >= np.median(light[around]))], axis=0)
    tolerance = _TINT + _OWN_TINT * np.abs(lit_tint).max() + _SKY_TINT * darkness
    return np.asarray(darkness * (np.abs(tints - lit_tint).max(axis=2) < tolerance))


def _without_neighbours(ground: _Ground, among: np.ndarray, scene: Scene, thing_at: ThingAt) -> _Ground:
    """The ground, less the dark things that would be taken for shadow. The darkest places are asked about first."""
    is_open = among.copy()
    for _ in range(_PROBES):
        suspects = is_open & np.any([np.zeros_like(is_open), *ground.patches(ground.dark_areas()[1])], axis=0)
        if not suspects.any():
            break
        depths = ndimage.uniform_filter(ground.darkness * suspects, 5) * suspects
        pixel = divmod(int(depths.argmax()), depths.shape[1])
        is_open[expand(box_around([pixel]), _PROBE_SPACING, depths.shape)] = False
        thing = thing_at(place_in(scene.window, pixel, depths.shape))
        if thing and _is_neighbour(other := thing.seen_in(scene.window, depths.shape), scene):
            ground = ground._replace(mask=ground.mask & ~grow(other, 2))
    return ground


def _is_neighbour(other: np.ndarray, scene: Scene) -> bool:
    """Whether a thing stands beside the object. It may also be the object itself, its shoe, or a flat shadow."""
    own = other & ~grow(scene.mask, 2)
    if (box := bounding_box(own)) is None or own.sum() < other.sum() / 2:
        return False
    height, width = shape_of(box)
    is_shoe = own.sum() < _SHOE * scene.mask.sum()
    is_flat = box[0].start > scene.row_above(_BEHIND) and width > 2.5 * height
    return not ((is_shoe or is_flat) and (other & grow(scene.mask, _CONTACT - 1)).any())


def _is_shadow(patch: np.ndarray, dark: np.ndarray, ground: _Ground, scene: Scene) -> bool:
    size = scene.mask.sum()
    rise = np.count_nonzero(patch[scene.row_above(_BEHIND)])
    ends = not (patch & scene.cut_sides).any() and rise <= _WIDEST_RISE * np.sqrt(size)
    if not (ends and ground.darkness[patch].sum() > _LEAST_MASS * size and patch.sum() < _LARGEST * size):
        return False
    ring = grow(patch, _AROUND // 2) & ~grow(patch, 2) & ground.mask
    return bool(ring.any() and dark[ring].mean() < _MOTTLED)


def _straddles(shadow: np.ndarray, scene: Scene) -> bool:
    columns = np.flatnonzero((shadow | scene.mask).any(axis=0))
    overhang = min(scene.box[1].start - columns[0], columns[-1] - scene.box[1].stop)
    return bool(overhang > _OVERHANG * np.sqrt(scene.mask.sum()))


def _beneath(scene: Scene) -> np.ndarray:
    """The ground straight under the object, as between wheels. Shade there is its own, whatever it runs into."""
    is_under = np.logical_or.accumulate(scene.mask, axis=0) & grow(scene.mask, 3 * _CONTACT)
    is_under[: scene.row_above(FOOT)] = is_under[scene.box[0].stop + _CONTACT // 2 :] = False
    return np.asarray(is_under)
