"""Painting a mesh's surface chart by chart, each matched to those before it (Wei et al. 2008, section 3).

The charts know nothing of the atlas's seams. Each texel reads the chart that lies over its point.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.boxes import bounding_box
from ...imaging.masks import grow
from ...imaging.warping import sampled
from ...runtime import progress
from .surfaces import Chart, Surface, flatten, in_texels
from .texels import Texels, checked_scale

_RADII = (20, 256)  # of a chart, in pixels
_CONTEXT = 16  # pixels round what is new
FEATHER = 4
_NEAR = 1.0  # pixels between a texel and the chart's nearest one, at most
_RING_REACH = 4.0  # and for those of a ring, which are off the surface where that bends
_CELL = 2  # pixels within which two of a chart's are taken to lie at one place
_GAP = 8  # pixels before the place where a chart meets itself
_LEFT_OVER = 0.0005  # of the texels, which take the colours of the nearest that are painted
_MOST_CHARTS = 3000
_PROBES = 2000


class Patch(NamedTuple):
    """A chart that is to be painted."""

    texels: np.ndarray  # (rows, columns): the number of the texel that each pixel lies in
    earlier: np.ndarray  # (rows, columns, channels) float32
    is_kept: np.ndarray  # where that has been painted


Paint = Callable[[Patch], np.ndarray]
Turn = Callable[[np.ndarray, np.ndarray], np.ndarray]  # values, as `Normals.turned` turns them by some matrices


def coated(texels: Texels, scale: float | None, channels: int, paint: Paint, turn: Turn) -> np.ndarray:
    """The (count, channels) float32 values of the texels, with `scale` pixels of paint to a unit of length."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    surface = texels.surface
    step = 1 / checked_scale(surface, texels.shape, scale)
    values = np.zeros((len(texels.points), channels), np.float32)
    is_painted = np.zeros(len(values), bool)
    by_triangle = np.argsort(texels.triangles, kind="stable")
    starts = np.searchsorted(texels.triangles[by_triangle], np.arange(len(surface.areas) + 1))
    is_open = _is_on_its_triangle(texels)  # where a chart may begin
    total = int(np.count_nonzero(is_open))
    for _ in range(_MOST_CHARTS):
        left = np.flatnonzero(is_open)
        progress.report(1 - len(left) / max(total, 1))
        if len(left) <= _LEFT_OVER * total:
            break
        seed, reach = _thickest(texels.points, left)
        radius = int(np.clip(reach / step + _CONTEXT, *_RADII))
        chart = flatten(surface, int(texels.triangles[seed]), texels.points[seed].astype(float), step, radius)
        chart, under = _new_part(_single_ply(chart, surface, step), texels, is_painted)
        patch = Patch(under, values[under], is_painted[under] & chart.is_true)
        picture = paint(patch)
        shares = _shares(patch.is_kept | ~chart.is_true)

        crossed = np.unique(chart.triangles[chart.is_true])
        numbers = np.concatenate([by_triangle[starts[each] : starts[each + 1]] for each in crossed.tolist()])
        pixels = np.argwhere(chart.is_true)
        tree = KDTree(chart.points[chart.is_true], balanced_tree=False)
        distances, nearest = tree.query(texels.points[numbers], distance_upper_bound=_RING_REACH * step, workers=-1)
        is_reached = distances < step * np.where(is_open[numbers] | is_painted[numbers], _NEAR, _RING_REACH)
        numbers, pixels = numbers[is_reached], pixels[nearest[is_reached]]
        share = np.where(is_painted[numbers], shares[*pixels.T], 1)
        numbers, pixels, share = numbers[share > 0], pixels[share > 0], share[share > 0, None]
        axes = chart.axes()[*pixels.T] / step**2
        places = pixels + np.einsum("pax,px->pa", axes, texels.points[numbers] - chart.points[*pixels.T])
        new = turn(sampled(picture, places), axes @ texels.steps[texels.triangles[numbers]].swapaxes(1, 2))
        values[numbers] += (new - values[numbers]) * share
        is_painted[numbers] = True
        is_open[numbers] = is_open[seed] = False
    if not is_painted.all():
        some = np.flatnonzero(is_painted)
        tree = KDTree(texels.points[some], balanced_tree=False, compact_nodes=False)
        values[~is_painted] = values[some[tree.query(texels.points[~is_painted], workers=-1)[1]]]
    return values


def _is_on_its_triangle(texels: Texels) -> np.ndarray:
    surface, is_on = texels.surface, np.ones(len(texels.points), bool)
    for corner in range(3):
        offsets = texels.points - surface.corners[texels.triangles, (corner + 1) % 3]
        is_on &= np.einsum("px,px->p", surface.gradients[texels.triangles, corner], offsets) > -1e-4
    return is_on


def _thickest(points: np.ndarray, left: np.ndarray) -> tuple[int, float]:
    """The texel among those `left` that has most of the others near, and the distance that they reach to."""
    some = left[:: len(left) // _PROBES + 1]
    tries = points[some[:: len(some) // 64 + 1]]
    distances = np.sort(np.linalg.norm(points[some] - tries[:, None], axis=2), axis=1)
    best = distances[:, len(some) // 8].argmin()
    return int(some[best * (len(some) // 64 + 1)]), float(distances[best, len(some) // 2])


def _single_ply(chart: Chart, surface: Surface, step: float) -> Chart:
    """The chart cut short where it has gone round a limb and meets itself. A later one closes that gap."""
    pixels = np.argwhere(chart.is_true)
    pixels = pixels[np.argsort(np.square(pixels - len(chart.is_true) // 2).sum(axis=1), kind="stable")]
    normals = surface.normals[chart.triangles[*pixels.T]]
    facings = np.hstack([normals, -normals]).argmax(axis=1)  # the two sides of a thin wall are not one place
    cells = (chart.points[*pixels.T] / (_CELL * step)).astype(np.int64) % 2**16
    _, firsts, places = np.unique(cells @ [2**3, 2**19, 2**35] + facings, return_index=True, return_inverse=True)
    girths = np.zeros(chart.is_true.shape)
    girths[*pixels.T] = np.linalg.norm(pixels - pixels[firsts[places]], axis=1)
    is_second = girths > 4 * _CELL
    if not is_second.any():
        return chart
    distances, nearest = ndimage.distance_transform_edt(~is_second, return_indices=True)
    return chart._replace(is_true=chart.is_true & (distances > np.minimum(girths[*nearest] / 4, _GAP)))


def _new_part(chart: Chart, texels: Texels, is_painted: np.ndarray) -> tuple[Chart, np.ndarray]:
    """The chart cut down to what is unpainted and its context, and the texel under each of its pixels."""
    radius = len(chart.is_true) // 2
    is_true = chart.is_true.copy()
    seed = np.s_[radius - FEATHER : radius + FEATHER + 1]
    is_true[seed, seed] = chart.triangles[seed, seed] >= 0  # however crumpled it is there
    under = np.zeros(is_true.shape, np.int32)
    places = np.rint(in_texels(texels.surface.uvs_at(chart.triangles[is_true], chart.points[is_true]), texels.shape))
    under[is_true] = texels.nearest[*places.astype(int).clip(0, np.subtract(texels.shape, 1)).T]
    is_new = is_true & ~is_painted[under]
    is_new[radius, radius] = True
    is_true &= grow(is_new, _CONTEXT)
    box = bounding_box(is_true)
    assert box
    under = under[*ndimage.distance_transform_cdt(~is_true, return_distances=False, return_indices=True)]
    return Chart(chart.triangles[box], chart.points[box], is_true[box]), under[box]


def _shares(is_old: np.ndarray) -> np.ndarray:
    """How much of the new paint each pixel takes: all of it where it is new, and less and less beside that."""
    return np.asarray((1 - ndimage.distance_transform_edt(is_old) / (FEATHER + 1)).clip(0), np.float32)
