"""Flat pictures of a (depth, rows, columns, channels) volume."""

from collections.abc import Callable

import numpy as np

_LIGHT = np.array([0.62, -0.6, -0.5])  # from the viewer's upper left, as (towards, down, right)
_AMBIENT = 0.4
_BACKGROUND = 240


def slice_grid(volume: np.ndarray) -> np.ndarray:
    """The slices in reading order, in the squarest grid that they fill."""
    depth, rows, columns, channels = volume.shape
    across = next(count for count in range(int(np.ceil(np.sqrt(depth))), depth + 1) if depth % count == 0)
    return volume.reshape(-1, across, rows, columns, channels).swapaxes(1, 2).reshape(-1, across * columns, channels)


def carved(shape: tuple[int, ...], side: int) -> tuple[np.ndarray, np.ndarray]:
    """A sphere beside a block with a corner cut out: the place that each pixel shows, and its light, 0 for none."""
    down, right = (np.indices((side, side)) + 0.5) / side * 2.1 - 1.05
    height = np.sqrt(np.maximum(1 - down**2 - right**2, 0))
    normals = np.dstack([height, down, right])
    sphere = (normals * (-1, 1, 1) * min(shape) + shape) / 2, np.where(height > 0, _lit(normals), 0)
    places, light = (np.hstack(pair) for pair in zip(sphere, _block(np.array(shape), down, right), strict=True))
    return np.clip(places - 0.5, 0, np.subtract(shape, 1)), light.astype(np.float32)


def interpolated(volume: np.ndarray, places: np.ndarray, decode: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """The float32 colours at (..., 3) places, from the eight voxels round each."""
    firsts = places.astype(int)
    fractions = (places - firsts).astype(np.float32)
    colours = np.zeros((*places.shape[:-1], volume.shape[3]), np.float32)
    for corner in np.ndindex(2, 2, 2):
        voxels = np.minimum(firsts + corner, np.subtract(volume.shape[:3], 1))
        shares = np.where(corner, fractions, 1 - fractions).prod(axis=-1, keepdims=True)
        colours += decode(volume[*np.moveaxis(voxels, -1, 0)]) * shares
    return colours


def shaded(colours: np.ndarray, light: np.ndarray) -> np.ndarray:
    """The uint8 RGB picture of a `carved` volume, from its voxels' colours."""
    return np.where(light[..., None] > 0, np.minimum(colours * light[..., None], 255), _BACKGROUND).astype(np.uint8)


def _lit(normals: np.ndarray) -> np.ndarray:
    return np.asarray(_AMBIENT + 0.75 * np.maximum(normals @ _LIGHT, 0))


def _block(shape: np.ndarray, down: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the place and light of each pixel of a cut block, seen from the front, above and the right."""
    ray = np.array([0.72, 0.45, -0.53])
    across = np.cross((0, 1, 0), ray) * -1
    across /= np.linalg.norm(across)
    offsets = down[..., None] * np.cross(across, ray) + right[..., None] * across
    starts = shape / 2 + offsets * np.linalg.norm(shape) / 2
    nearest = np.full(down.shape, np.inf)
    light = np.zeros(down.shape)
    for axis, shade in enumerate((0.9, 1.1, 0.62)):
        for is_cut in (False, True):
            plane = shape[axis] / 2 if is_cut else shape[axis] * (ray[axis] < 0)
            distance = (plane - starts[..., axis]) / ray[axis] + 1e-3
            places = (starts + distance[..., None] * ray) / shape
            is_removed = ((places - 0.5) * ray < 0).all(axis=2)
            hit = ((places >= 0) & (places <= 1)).all(axis=2) & ~is_removed & (distance < nearest)
            nearest[hit] = distance[hit]
            light[hit] = shade * (0.88 if is_cut else 1)
    return starts + np.where(light > 0, nearest, 0)[..., None] * ray, light
