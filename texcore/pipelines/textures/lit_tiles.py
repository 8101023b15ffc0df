"""A material as it looks when it is tiled, in a low light from the upper left."""

from collections.abc import Sequence

import numpy as np

from ...imaging.conversions import as_data
from ...imaging.pixels import Picture
from ...imaging.pyramids import reduced

_SUN = np.array([-0.5, -0.58, 0.64], np.float32)  # down, right, and towards the viewer
_EYE = np.array([0, 0, 1], np.float32)
_HALFWAY = (_SUN + _EYE) / np.linalg.norm(_SUN + _EYE)
_AMBIENT, _DIRECT = 0.22, 1.3
_REFLECTANCE = 0.04
_USUAL_ROUGHNESS = 0.7
_GAMMA = 2.2
TILES = 3


def lit_tiles(shown: np.ndarray, maps: Sequence[Picture], side: int) -> np.ndarray:
    """3×3 copies of a uint8 RGB picture in the light, as uint8 RGB whose longer side is at most `side`."""
    by_role = {each.map_name.role: each for each in maps}

    def values_of(picture: Picture) -> np.ndarray:
        return reduced(picture.decode(picture.pixels), side // TILES)

    colours = values_of(as_data(shown)) ** np.float32(_GAMMA)
    slopes = np.zeros((*colours.shape[:2], 2), np.float32)
    if (normal := by_role.get("normal")) and normal.normals:
        slopes = normal.normals.slopes(values_of(normal))
    normals = np.dstack([-slopes, np.ones(slopes.shape[:2], np.float32)])
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    roughness, occlusion = (
        values_of(by_role[role])[..., 0] if role in by_role else np.float32(usual)
        for role, usual in (("roughness", _USUAL_ROUGHNESS), ("occlusion", 1))
    )
    facing = (normals @ _SUN).clip(0)
    spread = np.clip(roughness, 0.1, 1) ** 4
    gloss = spread / (4 * (np.square(normals @ _HALFWAY) * (spread - 1) + 1) ** 2)  # Trowbridge and Reitz 1975
    light = colours * (_AMBIENT + _DIRECT * facing)[..., None] + (_REFLECTANCE * gloss * facing)[..., None]
    tile = (light * np.atleast_3d(occlusion)).clip(0, 1) ** np.float32(1 / _GAMMA)
    return np.tile(as_data(shown).encode(tile), (TILES, TILES, 1))
