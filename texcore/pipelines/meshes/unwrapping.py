"""A textured mesh as flat pictures without the cuts and the stretch of its atlas (Wei et al. 2008, section 3)."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...files.meshes import Mesh
from ...imaging.boxes import bounding_box
from ...imaging.masks import grow
from ...imaging.matching.source_atlas import chart, stacked
from ...imaging.pixels import Picture
from ...imaging.ranges import whole_range
from ...runtime import progress
from ...runtime.errors import InputError
from ...runtime.threads import parallel_map
from .surfaces import Surface, flatten, in_texels, welded
from .texels import checked_scale, checked_surface, draw_triangles

_LARGEST_RADIUS = 384
_MOST_CHARTS = 80
_MOST_ROWS = 12_000  # of all of them; a larger surface is summarised from parts
_LEFT_OVER = 0.02  # of the surface
_PROBES = 4000
_MARKED_EVERY = 4  # pixels
_MARGIN = 24  # by which a chart overlaps the earlier ones, so that every neighbourhood is whole in one
_GAP = 8
_FARTHEST_UV = 1e6


class _Texels(NamedTuple):
    """Where the surface lies in an atlas of one size."""

    is_owned: np.ndarray | None  # (rows, columns) bool: the islands; None if the atlas repeats
    nearest: np.ndarray  # (count, 2): for each pixel of the surface, the nearest texel of its own island
    is_inner: np.ndarray  # (count,) bool: whether that lies well within the island


@dataclass(frozen=True)
class Unwrapping:
    """Charts of the surface, stacked into one picture."""

    uvs: np.ndarray  # (count, 2): for each pixel that is `on_surface`, in reading order
    turns: np.ndarray  # (count, 2, 2): the step in the atlas for a step (y, x) there
    islands: np.ndarray  # (count,): the connected piece of the atlas that it lies in
    on_surface: np.ndarray  # (rows, columns) bool
    surface: Surface
    islands_by_triangle: np.ndarray
    _texels_by_shape: dict[tuple[int, ...], _Texels] = field(default_factory=dict, init=False)

    def picture(self, atlas: Picture) -> Picture:
        """Return the charts in an atlas's colours: interpolated, or beside a cut the nearest of the same island."""
        places = in_texels(self.uvs, atlas.shape)
        is_owned, nearest, is_inner = self._texels(atlas.shape)
        floats = atlas.decode(atlas.pixels)
        if is_owned is not None and is_owned.any():  # a spline reaches far, and what lies between islands is anything
            floats = floats[*ndimage.distance_transform_cdt(~is_owned, return_distances=False, return_indices=True)]

        def interpolate(plane: np.ndarray) -> np.ndarray:
            return np.asarray(ndimage.map_coordinates(plane, places[is_inner].T, order=3, mode="grid-wrap"))

        colours = np.column_stack(parallel_map(interpolate, np.moveaxis(floats, 2, 0)))
        values = atlas.pixels[*nearest.T]
        values[is_inner] = atlas.encode(whole_range(floats, atlas.has_alpha).confine(colours))
        values = replace(atlas, pixels=values).turned(self.turns).pixels
        pixels = np.zeros((*self.on_surface.shape, values.shape[1]), values.dtype)
        pixels[self.on_surface] = values
        return replace(atlas, pixels=pixels)

    def mask(self, in_atlas: np.ndarray) -> np.ndarray:
        result = self.on_surface.copy()
        result[self.on_surface] = in_atlas[*self._texels(in_atlas.shape).nearest.T]
        return result

    def _texels(self, shape: tuple[int, ...]) -> _Texels:
        """Return where the surface lies in an atlas. Every frame, control map and mask of one size shares that."""
        if shape not in self._texels_by_shape:
            owners = self._owners(shape)
            is_owned = None if owners is None else owners >= 0
            self._texels_by_shape[shape] = _Texels(is_owned, *self._nearest_texels(owners, shape))
        return self._texels_by_shape[shape]

    def _owners(self, shape: tuple[int, ...]) -> np.ndarray | None:
        """Each texel's island, or -1. None if the UVs go beyond the atlas, which then repeats."""
        if np.abs(self.surface.uvs - 0.5).max() > 0.51:
            return None
        owners = np.full(shape, -1, np.int32)
        draw_triangles(in_texels(self.surface.uvs, shape), self.islands_by_triangle, owners)
        return owners

    def _nearest_texels(self, owners: np.ndarray | None, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        """Return each pixel's nearest texel in its own island, and whether that lies well within the island."""
        places = in_texels(self.uvs, shape)
        if owners is None:
            return np.rint(places).astype(int) % shape, np.ones(len(places), bool)
        nearest = np.clip(np.rint(places).astype(int), 0, np.subtract(shape, 1))
        is_uniform = ndimage.minimum_filter(owners, 5, mode="constant", cval=-1) == ndimage.maximum_filter(owners, 5)
        is_inner = is_uniform[*nearest.T] & (owners[*nearest.T] >= 0)
        astray = np.flatnonzero(owners[*nearest.T] != self.islands)
        for step in ((-1, -1), (-1, 1), (1, -1), (1, 1), (0, -1), (0, 1), (-1, 0), (1, 0)):
            beside = np.clip(np.rint(places[astray]).astype(int) + step, 0, np.subtract(shape, 1))
            is_own = owners[*beside.T] == self.islands[astray]
            nearest[astray[is_own]] = beside[is_own]
        return nearest, is_inner


def unwrap(mesh: Mesh, atlas_shape: tuple[int, int], scale: float | None) -> Unwrapping:
    """Return the mesh as charts, with `scale` pixels to a unit of length, or as many as most of the atlas has."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    if np.abs(mesh.uvs).max() > _FARTHEST_UV:
        raise InputError(f"mesh has UVs beyond {_FARTHEST_UV:g}; export it again.")
    surface = checked_surface(mesh)
    step = 1 / checked_scale(surface, atlas_shape, scale)
    radius = int(np.clip(0.7 * np.sqrt(surface.areas.sum()) / step, 2 * _MARGIN, _LARGEST_RADIUS))
    probe_triangles, probes = _random_points(surface)
    covered = np.empty((0, 3))
    charts: list[tuple[np.ndarray, ...]] = []
    seed = np.linalg.norm(probes - probes.mean(axis=0), axis=1).argmin()
    for _ in range(_MOST_CHARTS):
        triangles, points, is_true = flat = flatten(surface, int(probe_triangles[seed]), probes[seed], step, radius)
        some = np.s_[::_MARKED_EVERY, ::_MARKED_EVERY]
        is_new = np.zeros_like(is_true)
        is_new[some] = is_true[some] & np.isinf(
            KDTree(covered).query(points[some], distance_upper_bound=_MARKED_EVERY * step)[0]
        )
        is_kept = grow(is_new, _MARGIN) & is_true
        if box := bounding_box(is_kept):
            charts.append((triangles[box][is_kept[box]], points[box][is_kept[box]], is_kept[box], flat.axes()[is_kept]))
        covered = np.vstack([covered, points[is_new], probes[seed]])
        gaps = KDTree(covered).query(probes)[0]
        is_left = gaps > 2 * _MARKED_EVERY * step
        probe_triangles, probes = probe_triangles[is_left], probes[is_left]
        progress.report(1 - len(probes) / _PROBES)
        if len(probes) <= _LEFT_OVER * _PROBES or sum(len(one[2]) for one in charts) > _MOST_ROWS:
            break
        seed = gaps[is_left].argmax()
    if not charts:
        raise InputError("mesh is too crumpled to be flattened anywhere; smooth it, or give a larger mesh_scale.")

    triangles, points, axes = (np.concatenate([one[part] for one in charts]) for part in (0, 1, 3))
    uvs = surface.uvs_at(triangles, points)
    on_surface = stacked([chart(one[2][..., None], one[2]) for one in charts], _GAP).usable
    islands = _islands(surface)
    turns = surface.texel_gradients(atlas_shape).astype(np.float32)[triangles] @ axes.swapaxes(1, 2)
    return Unwrapping(uvs, turns, islands[triangles], on_surface, surface, islands)


def _random_points(surface: Surface) -> tuple[np.ndarray, np.ndarray]:
    """Return the triangles and the places of points spread evenly over the surface, the same on every call."""
    rng = np.random.default_rng(0)
    triangles = rng.choice(len(surface.areas), _PROBES, p=surface.areas / surface.areas.sum())
    return triangles, np.einsum("pc,pcx->px", rng.dirichlet((1, 1, 1), _PROBES), surface.corners[triangles])


def _islands(surface: Surface) -> np.ndarray:
    """Return a number for each triangle, shared by all that are joined to it both on the mesh and in the atlas."""
    from scipy.sparse import coo_array, csgraph

    corners = welded(np.concatenate([surface.corners / surface.corners.max(), surface.uvs], axis=2))
    ends = corners[:, :2].ravel(), corners[:, 1:].ravel()
    joins = coo_array((np.ones(len(ends[0]), bool), ends), (corners.max() + 1,) * 2)
    return np.asarray(csgraph.connected_components(joins, directed=False)[1][corners[:, 0]], np.int32)
