"""Ours: what an object leaves on the ground. `cast` finds its shadow and `reflections` its reflection, in a `scene`."""

from scipy import ndimage

from ...imaging.appearance import Appearance
from ...imaging.masks import grow
from ...imaging.matting import Rough
from .cast import ThingAt, cast_shadow
from .reflections import reflection
from .scene import FOOT, Scene

__all__ = ["ThingAt", "shadow_and_reflection"]


def shadow_and_reflection(appearance: Appearance, thing: Rough, thing_at: ThingAt) -> Rough | None:
    """Both as one mask, or None if there is neither. `thing_at` gives the thing at a point, or None for the ground."""
    if (scene := Scene.around(appearance, thing)) is None:
        return None
    found = cast_shadow(scene, thing_at) | reflection(scene)
    if not found.any():
        return None
    joined = ndimage.binary_fill_holes(grow(found, 1) | scene.mask)  # an island would be copied into the fill
    joined[: scene.row_above(FOOT)] = False
    return Rough.of_mask(scene.window, found | (joined & ~scene.mask))
