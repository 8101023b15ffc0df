"""Local flattening (Wei and Levoy 2001): a square grid laid on a mesh, by walking straight across its triangles.

The grid knows only the surface's own lengths, so the cuts and the stretch of a texture atlas leave no trace in it.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...files.meshes import Mesh
from ...runtime.kernels import inlined, kernel

_WELDING = 1e-6  # of the mesh's size: corners that lie closer are one
_MOST_CROSSINGS = 200  # in one step
_MOST_DISTORTION = 0.15
_MEAN_OVER = 15  # rows
_TORN = 2.5  # a step between two rows that is so much too long has a tip of the surface within it


class Surface(NamedTuple):
    """A mesh's triangles, and how they join. Edge k of a triangle lies opposite its corner k."""

    corners: np.ndarray
    uvs: np.ndarray
    areas: np.ndarray
    normals: np.ndarray
    gradients: np.ndarray  # (triangles, 3, 3): of each barycentric coordinate, and so square to its edge
    across: np.ndarray  # (triangles, 3) int64: 3 times the triangle beyond each edge, plus its own edge there; or -1

    @staticmethod
    def of(mesh: Mesh) -> "Surface":
        """Return the surface of a mesh, less the triangles that have no area."""
        corners = mesh.corners - mesh.corners.reshape(-1, 3).min(axis=0)
        size = max(corners.max(), 1e-100)
        crossed = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        doubled = np.linalg.norm(crossed, axis=1)
        is_real = doubled > (_WELDING * size) ** 2
        corners, doubled = corners[is_real], doubled[is_real]
        normals = crossed[is_real] / doubled[:, None]
        edges = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
        gradients = np.cross(normals[:, None], edges) / doubled[:, None, None]
        vertices = welded(corners / size)
        return Surface(corners, mesh.uvs[is_real], doubled / 2, normals, gradients, _neighbours(vertices))

    def uvs_at(self, triangles: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The UVs of (count, 3) points, each in its triangle."""
        shares = np.einsum("pcx,px->pc", self.gradients[triangles], points - self.corners[triangles, 0])
        return np.asarray(self.uvs[triangles, 0] + np.einsum("pc,pcu->pu", shares, self.uvs[triangles]))

    def texel_gradients(self, shape: tuple[int, ...]) -> np.ndarray:
        """For each triangle, the (2, 3) gradients of the row and the column in an atlas of this shape."""
        return np.asarray(in_texels(self.uvs, shape).swapaxes(1, 2) @ self.gradients)


class Chart(NamedTuple):
    """A grid on the surface, in arrays with an entry for each of its pixels."""

    triangles: np.ndarray  # (rows, columns) int64; -1 beyond the mesh's edge
    points: np.ndarray  # (rows, columns, 3)
    is_true: np.ndarray  # the grid is nearly square there, and all the way from its middle column

    def axes(self) -> np.ndarray:
        """The step to the pixel below and to the one on the right, as (rows, columns, 2, 3) float32."""
        axes = np.zeros((*self.triangles.shape, 2, 3), np.float32)
        for axis in (0, 1):
            points, steps = self.points.swapaxes(0, axis), axes.swapaxes(0, axis)
            is_reached = self.triangles.swapaxes(0, axis) >= 0
            forwards, is_known = np.diff(points, axis=0), (is_reached[1:] & is_reached[:-1])[..., None]
            np.copyto(steps[1:, :, axis], forwards, where=is_known)
            np.copyto(steps[:-1, :, axis], forwards, where=is_known)
        return axes


def in_texels(uvs: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Return UVs as (..., 2) rows and columns, with a texel's middle at whole numbers."""
    return np.stack([(1 - uvs[..., 1]) * shape[0], uvs[..., 0] * shape[1]], axis=-1) - 0.5


def welded(corners: np.ndarray) -> np.ndarray:
    """Return (triangles, 3) numbers, equal where (triangles, 3, dimensions) coordinates of about 0 to 1 coincide."""
    keys = np.ascontiguousarray(np.rint(corners / _WELDING).astype(np.int64))
    return np.unique(keys.view(f"V{8 * keys.shape[2]}").ravel(), return_inverse=True)[1].reshape(-1, 3)


def _neighbours(vertices: np.ndarray) -> np.ndarray:
    """Return a surface's `across`. Where more than two triangles share an edge, they are taken in pairs."""
    ends = np.sort([np.roll(vertices, -1, axis=1).ravel(), np.roll(vertices, -2, axis=1).ravel()], axis=0)
    keys = ends[0] * (vertices.max(initial=0) + 1) + ends[1]
    order = np.argsort(keys, kind="stable")
    rank = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    seconds = np.flatnonzero(rank % 2 == 1)
    across = np.full(len(keys), -1, np.int64)
    across[order[seconds]] = order[seconds - 1]
    across[order[seconds - 1]] = order[seconds]
    return across.reshape(-1, 3)


def flatten(surface: Surface, triangle: int, point: np.ndarray, step: float, radius: int) -> Chart:
    """The grid round a point of a triangle, upright as the mesh stands, and seen from outside."""
    normal = surface.normals[triangle]
    upwards = np.array([0.0, 1.0, 0.0] if abs(normal[1]) < 0.95 else [0.0, 0.0, -1.0])
    right = np.cross(upwards, normal)
    right /= np.linalg.norm(right)
    side = 2 * radius + 1
    triangles = np.full((side, side), -1, np.int64)
    points = np.zeros((side, side, 3))
    start = np.array([point, np.cross(right, normal), right])
    _walk_grid(surface, triangle, start, step, np.empty((3, 3)), np.empty((3, 3)), triangles, points)

    is_reached = triangles >= 0
    down = np.diff(points, axis=0, append=points[-1:]) / step
    across = np.diff(points, axis=1, append=points[:, -1:]) / step
    is_measured = is_reached & np.roll(is_reached, -1, axis=0) & np.roll(is_reached, -1, axis=1)
    is_measured[-1] = is_measured[:, -1] = False
    lengths = np.linalg.norm(down, axis=2)
    distortions = np.maximum(np.abs(lengths - 1), np.abs((down * across).sum(axis=2)))
    # A mesh bends only at its corners, so the distortion comes in single rows. So does a crease, which is harmless.
    is_distorted = ndimage.uniform_filter(distortions * is_measured, (_MEAN_OVER, 3)) > _MOST_DISTORTION
    is_lost = ~is_reached | is_distorted | (is_measured & (lengths > _TORN))
    is_lost[:, radius:] = np.logical_or.accumulate(is_lost[:, radius:], axis=1)
    is_lost[:, radius::-1] = np.logical_or.accumulate(is_lost[:, radius::-1], axis=1)
    return Chart(triangles, points, ndimage.grey_opening(~is_lost, (_MEAN_OVER, 1)))


@kernel
def _walk_grid(
    surface: Surface,
    first: int,
    start: np.ndarray,
    step: float,
    spine: np.ndarray,
    rib: np.ndarray,
    triangles: np.ndarray,
    points: np.ndarray,
) -> None:
    """Fill in a chart by walking up and down the middle column, and from each of its pixels to both sides.

    A walker is three rows: where it is, the way that it goes, and a direction that it carries along.
    """
    radius = len(triangles) // 2
    for down in (-1, 1):
        for axis in range(3):
            spine[0, axis], spine[1, axis], spine[2, axis] = start[0, axis], down * start[1, axis], start[2, axis]
        on_spine = first
        for row in range(radius + 1):
            for across in (-1, 1):
                for axis in range(3):
                    rib[0, axis], rib[1, axis], rib[2, axis] = spine[0, axis], across * spine[2, axis], 0.0
                triangle = on_spine
                for column in range(radius + 1):
                    if triangle < 0:
                        break
                    triangles[radius + down * row, radius + across * column] = triangle
                    for axis in range(3):
                        points[radius + down * row, radius + across * column, axis] = rib[0, axis]
                    triangle = _walk(surface, triangle, rib, step)
            if on_spine >= 0:
                on_spine = _walk(surface, on_spine, spine, step)


@inlined
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


@inlined
def _walk(surface: Surface, triangle: int, walker: np.ndarray, length: float) -> int:
    """Go straight on. Returns the triangle where the walk ends, or -1 if it leaves the mesh."""
    for _ in range(_MOST_CROSSINGS):
        free, edge = length, -1
        for corner in range(3):
            gradient = surface.gradients[triangle, corner]
            speed = -_dot(gradient, walker[1])
            if speed > 1e-9 * np.sqrt(_dot(gradient, gradient)):
                height = _dot(gradient, walker[0]) - _dot(gradient, surface.corners[triangle, (corner + 1) % 3])
                if max(height, 0.0) / speed < free:
                    free, edge = max(height, 0.0) / speed, corner
        for axis in range(3):
            walker[0, axis] += free * walker[1, axis]
        length -= free
        if edge < 0:
            return triangle
        beyond = surface.across[triangle, edge]
        if beyond < 0:
            break
        _unfold(walker, surface.gradients[triangle, edge], surface.gradients[beyond // 3, beyond % 3])
        triangle = beyond // 3
    return -1


@inlined
def _unfold(walker: np.ndarray, behind: np.ndarray, ahead: np.ndarray) -> None:
    """Turn a walker's directions about an edge. The vectors point from that edge into the old triangle and the new."""
    behind_length, ahead_length = np.sqrt(_dot(behind, behind)), np.sqrt(_dot(ahead, ahead))
    for direction in (1, 2):
        inward = _dot(walker[direction], behind) / behind_length
        for axis in range(3):
            walker[direction, axis] -= inward * (behind[axis] / behind_length + ahead[axis] / ahead_length)
