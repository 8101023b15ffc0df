"""Putting a moved object down on the healed picture, in place."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...imaging.blending import Mosaic, blend
from ...imaging.boxes import Box, expand, shape_of, whole
from ...imaging.masks import Mask, coordinates_of, grow
from ...imaging.pixels import Picture
from ...imaging.poses import Pose
from ...imaging.pyramids import fill_smoothly
from ...imaging.ranges import value_range
from .hole_filling import apply_soft_mask

_SOLID = 0.9  # of the cover: a pixel that has none of the old background's tint
_SHADE_BLUR, _GROUND_BLUR = 0.002, 0.025  # of the object's longer side
_DARK = 0.02  # keeps the ratio of two blacks at 1


def landed_shares(shares: np.ndarray, pose: Pose, shape: tuple[int, ...], box: Box) -> np.ndarray:
    """Shares of the pose's start, as they land in a box."""
    return pose.carried(shares[..., None].astype(np.float32), pose.start(shape), box)[..., 0].clip(0, 1)


def paste(original: Picture, ground: np.ndarray, pose: Pose, shares: np.ndarray, opacity: np.ndarray) -> None:
    """Lay an object from transparency over the ground. The shares and its opacity are of the pose's start."""
    colours = original.decode(original.pixels[pose.start(original.shape)])
    weights = shares if original.has_alpha else opacity
    _lay_over(original, ground, pose, colours * weights[..., None], opacity)


def lay(original: Picture, ground: np.ndarray, pose: Pose, cover: np.ndarray) -> None:
    """Lay the object alone over the ground. Its edge loses the tint of the old background."""
    colours = original.decode(original.pixels[pose.start(original.shape)])
    is_solid = cover >= _SOLID * cover.max()
    is_inner = ~grow(~is_solid, 1)
    pure = fill_smoothly(colours, is_inner if is_inner.any() else is_solid)
    behind = fill_smoothly(colours, ~grow(cover > 0, 1) if not grow(cover > 0, 1).all() else ~is_solid)
    axis = pure - behind
    # How much of the old background an edge pixel holds, where the two can be told apart.
    tint = (((pure - colours) * axis).sum(axis=2) / (np.square(axis).sum(axis=2) + _DARK)).clip(0, 1) * ~is_inner
    opacity = np.minimum(cover, 1 - tint)
    colours = colours + tint[..., None] * axis
    _lay_over(original, ground, pose, colours * opacity[..., None], opacity)


def _lay_over(like: Picture, ground: np.ndarray, pose: Pose, colours: np.ndarray, opacity: np.ndarray) -> None:
    box = pose.landing(like.shape)
    assert box
    layer = pose.carried(np.dstack([colours, opacity]), pose.start(like.shape), box)
    opacity = layer[..., -1:].clip(0, 1)
    colours = layer[..., :-1] * (opacity / np.maximum(layer[..., -1:], 1e-6))
    covered = opacity[..., 0] > 0
    ground[box][covered] = like.encode((colours + (1 - opacity) * like.decode(ground[box]))[covered])


def light_taken(original: Picture, healed: np.ndarray, pose: Pose, shade: np.ndarray, cover: np.ndarray) -> np.ndarray:
    """For the pose's start, the share of each colour that the object's shadow takes from the healed ground."""
    start = pose.start(original.shape)
    side = max(shape_of(pose.box))
    shaded, lit = (
        original.decode(pixels[start])[..., : original.colours].clip(0) for pixels in (original.pixels, healed)
    )
    is_ground = ~grow(cover > 0, 1)
    near, far = ((share * side + 0.5,) * 2 + (0,) for share in (_SHADE_BLUR, _GROUND_BLUR))
    shaded = ndimage.gaussian_filter(fill_smoothly(shaded, is_ground), near)
    taken = (1 - (shaded + _DARK) / (ndimage.gaussian_filter(lit, far) + _DARK)).clip(0, 1)
    return np.asarray(taken * ndimage.gaussian_filter(shade[..., None].astype(np.float32), near))


def darken(like: Picture, ground: np.ndarray, pose: Pose, taken: np.ndarray) -> None:
    """Cast the shadow on the new ground, whose own texture shows in it."""
    box = pose.landing(like.shape)
    assert box
    taken = pose.carried(taken, pose.start(like.shape), box).clip(0, 1)
    is_shaded = taken.any(axis=2)
    colours = like.decode(ground[box][is_shaded])
    colours[:, : like.colours] *= 1 - taken[is_shaded]
    ground[box][is_shaded] = like.encode(colours)


def blend_in(original: Picture, ground: np.ndarray, pose: Pose, shares: np.ndarray, screening: float) -> None:
    """Blend a piece of ground into the new one, in the gradient domain."""
    box, start = pose.landing(original.shape), pose.start(original.shape)
    assert box
    there = expand(box, 1, original.shape)
    image = original.decode(ground[there])
    source = pose.carried(original.decode(original.pixels[start]), start, there)
    usable = landed_shares(np.ones(shares.shape), pose, original.shape, there) > 0.5
    landing = Mask(landed_shares(shares, pose, original.shape, there) * usable, 1)
    covered = landing.covers()
    pixels = coordinates_of(covered)
    limits = value_range([(image, np.ones(covered.shape, bool)), (source, usable)], original.has_alpha)
    colours = blend(image, source, usable, Mosaic(pixels, pixels), None, screening)
    beneath = replace(original, pixels=ground[there].copy())
    ground[there][covered] = original.encode(limits.confine(colours))
    apply_soft_mask(beneath, ground[there], landing, whole(covered.shape))
