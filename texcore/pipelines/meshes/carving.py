"""A mesh carved from a solid texture. A texel's colour depends on its point alone, so no seam of the atlas shows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...imaging.conversions import as_data
from ...imaging.pixels import Picture
from ...imaging.volume_views import interpolated
from ...imaging.wrapping import slopes_of
from ...runtime.threads import in_chunks
from ..textures.sample_sets import heights_among
from .texels import Texels, density

_NO_WRAP = (False, False)


def baked_solid(volumes: Sequence[Picture], texels: Texels, scale: float | None, *, wraps: bool) -> list[np.ndarray]:
    """Each volume's atlas, with `scale` voxels to a unit. The front is the mesh's, seen along -z with y upwards.

    A volume that does not wrap is by default as large as the mesh; where it is smaller, it goes on mirrored.
    """
    shape = np.array(volumes[0].pixels.shape[:3])
    extent = texels.surface.corners.max(axis=(0, 1))[::-1]
    texels_per_unit = density(texels.surface, texels.shape)
    scale = scale or (texels_per_unit if wraps else min(texels_per_unit, (shape / extent.clip(1e-30)).min()))
    floats = np.concatenate([each.decode(each.pixels) for each in volumes], axis=3)
    floats = np.pad(floats, [(0, 1)] * 3 + [(0, 0)], "wrap" if wraps else "edge")
    values = np.empty((len(texels.points), floats.shape[3]), np.float32)

    def carve(start: int, stop: int) -> None:
        places = (texels.points[start:stop, ::-1] - extent / 2) * (-scale, -scale, scale) + (shape - 1) / 2
        places = places % shape if wraps else np.abs((places + shape) % (2 * shape) - shape)
        values[start:stop] = interpolated(floats, places, np.asarray)

    in_chunks(carve, len(values), 50_000)
    parts = np.split(values, np.cumsum([each.pixels.shape[3] for each in volumes])[:-1], axis=1)
    carved = [replace(each, pixels=each.encode(texels.atlas(part))) for each, part in zip(volumes, parts, strict=True)]
    return [
        _normals(each, volume, volumes, carved, texels_per_unit / scale) if each.normals else each.pixels
        for each, volume in zip(carved, volumes, strict=True)
    ]


def _normals(
    atlas: Picture, volume: Picture, volumes: Sequence[Picture], carved: Sequence[Picture], texels_per_voxel: float
) -> np.ndarray:
    """The normals of the carved heights, which are as steep for their heights as the volume's front is."""
    assert volume.normals
    fronts = [replace(each, pixels=each.pixels[0]) for each in volumes]
    of_front, of_atlas = (_slopes(heights_among([[each] for each in pictures])[0]) for pictures in (fronts, carved))
    gain = volume.normals.slopes(volume.decode(volume.pixels[0])).std() / (of_front.std() + 1e-9)
    slopes = of_atlas * np.float32(gain * texels_per_voxel)
    return atlas.encode(volume.normals.with_slopes(atlas.decode(atlas.pixels), slopes))


def _slopes(heights: Picture) -> np.ndarray:
    return slopes_of(as_data(heights.pixels).decode(heights.pixels[..., 0]), _NO_WRAP)
