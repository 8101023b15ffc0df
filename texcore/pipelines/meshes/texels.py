"""Where a mesh's surface lies in its atlas, and each texel on that surface."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...files.meshes import Mesh
from ...files.notices import warn
from ...imaging.masks import coordinates_of
from ...runtime.errors import InputError
from ...runtime.kernels import kernel
from ...runtime.threads import in_chunks
from .surfaces import Surface, in_texels

MAX_SURFACE_PIXELS = 32_000_000
_FEWEST_PIXELS = 16 * 16
_RING = 3  # texels round an island, in which the texture goes on as it does beyond the seam
_SLACK = 0.01  # of the atlas, by which UVs may leave it
_MOST_OVERLAP = 1.1


class Texels(NamedTuple):
    """Those of an atlas's islands and of a ring round each, in reading order."""

    surface: Surface
    places: np.ndarray  # (count, 2): rows and columns
    triangles: np.ndarray  # (count,)
    points: np.ndarray  # (count, 3) float32. A ring's lie in the plane of the nearest triangle
    steps: np.ndarray  # (triangles, 2, 3): how a point moves for a texel down, and for one to the right
    nearest: np.ndarray  # (rows, columns): the number of each texel, or of the nearest that has one

    @staticmethod
    def of(mesh: Mesh, shape: tuple[int, int]) -> "Texels":
        uvs = mesh.uvs - np.floor(mesh.uvs.mean(axis=1, keepdims=True))  # an island may lie a whole atlas away
        if np.abs(uvs - 0.5).max() > 0.5 + _SLACK:
            raise InputError("mesh has UVs that repeat its texture, and so no atlas of its own; unwrap it into one.")
        surface = checked_surface(mesh._replace(uvs=uvs))
        corners = in_texels(surface.uvs, shape)
        owners = np.full(shape, -1, np.int32)
        areas = texel_areas(surface, shape)
        draw_triangles(corners[areas > 0], np.flatnonzero(areas > 0).astype(np.int32), owners)
        if not (count := np.count_nonzero(owners >= 0)):
            raise InputError("mesh has UVs that cover none of the atlas; unwrap it, or make the atlas larger.")
        if areas.sum() > _MOST_OVERLAP * count + 100:
            warn("the mesh has faces that share a part of the atlas, so only one of them can join its neighbours.")
        distances, owned = ndimage.distance_transform_edt(owners < 0, return_indices=True)
        is_near = distances <= _RING
        triangles = owners[*owned[:, is_near]]
        steps = np.linalg.pinv(corners[:, 1:] - corners[:, :1]) @ (surface.corners[:, 1:] - surface.corners[:, :1])
        places = coordinates_of(is_near)
        points = np.empty((len(places), 3), np.float32)

        def locate(start: int, stop: int) -> None:
            own = triangles[start:stop]
            offsets = np.einsum("pt,ptx->px", places[start:stop] - corners[own, 0], steps[own])
            points[start:stop] = surface.corners[own, 0] + offsets

        in_chunks(locate, len(points), 100_000)
        numbers = np.cumsum(is_near, dtype=np.int32).reshape(shape) - 1
        return Texels(surface, places, triangles, points, steps, np.where(is_near, numbers, numbers[*owned]))

    @property
    def shape(self) -> tuple[int, int]:
        return self.nearest.shape[0], self.nearest.shape[1]

    def atlas(self, values: np.ndarray) -> np.ndarray:
        """The picture of (count, channels) values, with its islands padded all the way, so that mipmaps are clean."""
        return values.take(self.nearest, axis=0)


def checked_surface(mesh: Mesh) -> Surface:
    surface = Surface.of(mesh)
    if not len(surface.areas):
        raise InputError("mesh has only broken faces: none has an area.")
    return surface


def texel_areas(surface: Surface, shape: tuple[int, ...]) -> np.ndarray:
    return np.asarray(np.abs(np.linalg.det(np.diff(in_texels(surface.uvs, shape), axis=1))) / 2)


def density(surface: Surface, atlas_shape: tuple[int, int]) -> float:
    """How many texels most of the atlas has for a unit of length."""
    texels = texel_areas(surface, atlas_shape)
    if not texels.any():
        raise InputError("mesh has UVs that cover none of the image; unwrap it.")
    densities = np.sqrt(texels / surface.areas)[texels > 0]
    return float(np.quantile(densities, 0.5, weights=surface.areas[texels > 0], method="inverted_cdf"))


def checked_scale(surface: Surface, atlas_shape: tuple[int, int], scale: float | None) -> float:
    """The pixels to a unit of length of a surface that is laid flat: as given, or else the atlas's `density`."""
    usual = density(surface, atlas_shape)
    scale = usual if scale is None else scale
    pixels = surface.areas.sum() * scale**2
    if not _FEWEST_PIXELS <= pixels <= MAX_SURFACE_PIXELS:
        raise InputError(
            f"mesh has {pixels:.3g} pixels of surface at a mesh_scale of {scale:.3g}; "
            f"give one that makes {_FEWEST_PIXELS} to {MAX_SURFACE_PIXELS // 10**6} million."
        )
    return scale


@kernel
def draw_triangles(corners: np.ndarray, numbers: np.ndarray, canvas: np.ndarray) -> None:
    """Give each pixel whose middle lies in a triangle that triangle's number."""
    for triangle in range(len(corners)):
        ys, xs = corners[triangle, :, 0], corners[triangle, :, 1]
        top, bottom = int(np.ceil(min(ys[0], ys[1], ys[2]))), int(np.floor(max(ys[0], ys[1], ys[2])))
        for y in range(max(top, 0), min(bottom + 1, len(canvas))):
            left, right = np.inf, -np.inf
            for start in range(3):
                end = (start + 1) % 3
                if ys[start] != ys[end] and min(ys[start], ys[end]) <= y <= max(ys[start], ys[end]):
                    x = xs[start] + (xs[end] - xs[start]) * (y - ys[start]) / (ys[end] - ys[start])
                    left, right = min(left, x), max(right, x)
            if left <= right:
                for column in range(max(int(np.ceil(left)), 0), min(int(np.floor(right)) + 1, canvas.shape[1])):
                    canvas[y, column] = numbers[triangle]
