"""A set's pictures for the origins that its colours have found. Their channels are blended together, in one pass."""

from collections.abc import Sequence

import numpy as np

from ..imaging.blending.canvases import blend_canvas
from ..imaging.boxes import Box, Wrap
from ..imaging.pixels import are_alike
from .samples import Samples

SCREENING = 0.03


def blended_together(
    groups: Sequence[Samples],
    origins: np.ndarray,
    wrap: Wrap,
    screening: float = SCREENING,
    kept: np.ndarray | None = None,
) -> list[np.ndarray]:
    """What `Samples.blended` gives for each. A channel that repeats another, as a grey's do, is blended only once."""
    if len(groups) < 2:
        return [each.blended(origins, screening=screening, wrap=wrap, kept=kept) for each in groups]
    planes: list[np.ndarray] = []
    lanes = [_lanes_of(each, planes) for each in groups]
    canvases = [each.canvas(origins.shape) for each in groups]

    def deliver(box: Box, values: np.ndarray) -> None:
        for samples, own, (_, put) in zip(groups, lanes, canvases, strict=True):
            channels = np.stack([values[..., lane] for lane in own], axis=2)
            if normals := samples.format.normals:
                normals.complete(channels)
            put(box, channels)

    usable = groups[0].atlas.usable if kept is None else groups[0].atlas.usable & ~kept
    blend_canvas(np.dstack(planes), usable, origins, wrap, screening, deliver)
    return [samples.with_copies(result, origins, kept) for samples, (result, _) in zip(groups, canvases, strict=True)]


def _lanes_of(samples: Samples, planes: list[np.ndarray]) -> list[int]:
    """For each channel its place among the planes, which gain those that are new. A normal's blue needs none."""
    pixels, normals = samples.atlas.pixels, samples.format.normals
    if normals:
        normals.make_unit(pixels)
    lanes = []
    for channel in range(pixels.shape[2]):
        plane = pixels[..., 0 if normals and normals.has_blue and channel == 2 else channel]
        alike = (number for number, other in enumerate(planes) if are_alike(plane, other))
        lanes.append(next(alike, len(planes)))
        if lanes[-1] == len(planes):
            planes.append(plane)
    return lanes
