"""Where a fill may come from, and where it did."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import ndimage

from ...engines.patchmatch import PATCH
from ...imaging.blending import Mosaic
from ...imaging.boxes import Box, area, bounding_box, expand, overlap, shape_of, within
from ...imaging.conversions import converted
from ...imaging.masks import Mask, grow, whole_squares
from ...imaging.matching.source_atlas import SourceAtlas
from ...imaging.pixels import Picture
from ...imaging.ranges import clear
from ...runtime.errors import InputError
from ...runtime.threads import in_row_bands
from ..inputs import checked_samples, visible_part
from .holes import Job

_LARGE_SOURCE = 16_000_000  # pixels; of a source area beyond this, only the part nearest the hole is searched
_TINT = (1.0, 0.0, 1.0)
_TINT_SHARE = 0.45


@dataclass
class SourceArea:
    sampling: str = "auto"
    ring_width: int = 0
    allowed: Mask | None = None
    allowed_box: Box | None = None
    picture: Picture | None = None  # to copy from instead, in the format of the one that is filled
    avoided: Mask | None = None
    used: np.ndarray | None = None  # if it is wanted, what has been copied

    @staticmethod
    def of(
        target: Picture, sampling: str, ring_width: int, source: Any = None, source_image: Any = None
    ) -> "SourceArea":
        if (sampling != "auto") + (source is not None) + (source_image is not None) > 1:
            raise InputError("sampling, source and source_image each say where the fill comes from; give only one.")
        if source is not None:
            allowed = Mask.of(source, "source", target.shape)
            if (box := bounding_box(allowed.values)) is None:
                raise InputError(
                    "source is empty, which leaves no pixels to sample; mark where the fill may come from."
                )
            return SourceArea(allowed=allowed, allowed_box=box)
        if source_image is None:
            return SourceArea(sampling, ring_width)
        is_unusual = target.has_alpha != (target.pixels.shape[2] in (2, 4))
        other = checked_samples([source_image], "source_image", target.has_alpha if is_unusual else None)[0]
        visible = visible_part(other)
        if (box := bounding_box(visible)) is None:
            raise InputError("source_image is wholly transparent, which leaves no pixels to sample.")
        return SourceArea(allowed=Mask(visible, 1), allowed_box=box, picture=converted(other, target))

    def avoiding(self, avoid: Any, shape: tuple[int, ...]) -> "SourceArea":
        if avoid is None:
            return self
        if self.picture:
            raise InputError("avoid cannot be used with source_image; make those parts of that image transparent.")
        avoided = Mask.of(avoid, "avoid", shape)
        return replace(self, avoided=avoided) if avoided.values.any() else self

    @property
    def is_chosen(self) -> bool:
        return self.sampling != "auto" or self.allowed is not None or self.avoided is not None

    def rolled(self, shift: tuple[int, int], shape: tuple[int, ...]) -> "SourceArea":
        """The area for a target of this shape that has been rolled. Another image of another size is not rolled."""
        sources = replace(self, used=None if self.used is None else np.roll(self.used, shift, (0, 1)))
        if self.avoided:
            sources.avoided = replace(self.avoided, values=np.roll(self.avoided.values, shift, (0, 1)))
        if self.allowed and self.allowed.values.shape == shape:
            sources.allowed = replace(self.allowed, values=np.roll(self.allowed.values, shift, (0, 1)))
            sources.allowed_box = bounding_box(sources.allowed.values)
            if self.picture:
                sources.picture = replace(self.picture, pixels=np.roll(self.picture.pixels, shift, (0, 1)))
        return sources

    def around(self, job: Job, mask: Mask) -> tuple[Box, np.ndarray, tuple[int, int]]:
        """The box to copy from, what is usable in it, and where its corner counts as lying in the job's window."""
        if self.sampling == "auto":
            box = self._nearest_allowed(job, mask) if self.allowed_box else job.window
            usable = self._usable(box, mask)
        else:
            box, usable = self._ring(job, mask)
        if self.avoided:
            usable &= self.avoided.share(box) < 0.5
        if self.picture and self.picture.shape != mask.values.shape:
            rows, columns = shape_of(job.window)
            top, left = (rows - usable.shape[0]) // 2, (columns - usable.shape[1]) // 2
            return box, usable, (top, left)
        corner = within(box, job.window)
        return box, usable, (corner[0].start, corner[1].start)

    def rules_out_rim(self, window: Box, hole: np.ndarray) -> bool:
        """Whether some of what touches the hole may not be continued into it."""
        if self.avoided is None:
            return self.allowed is not None
        return self.allowed is not None or bool((self.avoided.covers(window) & grow(hole, PATCH) & ~hole).any())

    def refuse_if_chosen(self) -> None:
        """Raise the error for having no patch to copy, if the user chose the area."""
        if self.avoided:
            raise InputError("avoid leaves no pixels to sample near the mask; rule out less.")
        if self.is_chosen:
            name = "source_image" if self.picture else "source" if self.allowed else f'sampling "{self.sampling}"'
            raise InputError(
                f"{name} leaves no pixels to sample: outside the mask it must hold a square of "
                f"{PATCH}×{PATCH} pixels; choose a wider area."
            )

    def record(self, mosaic: Mosaic, atlas: SourceAtlas, window: Box) -> None:
        if self.used is not None:
            to_target = atlas.to_target[mosaic.origins[:, 0]]
            places = to_target[:, :2] + to_target[:, 2:] * mosaic.origins[:, 1:] + (window[0].start, window[1].start)
            self.used[*np.clip(places, 0, np.subtract(self.used.shape, 1)).astype(int).T] = True

    def tint(self, picture: Picture, result: np.ndarray, mask: Mask) -> None:
        if self.used is None or (box := bounding_box(self.used)) is None:
            return
        where = ndimage.maximum_filter(self.used[box], 3) & ~mask.covers(box)
        colours = picture.decode(result[box][where])
        tint = np.resize(_TINT, picture.colours) * (colours[:, -1:] if picture.has_alpha else 1)
        colours[:, : picture.colours] += (tint - colours[:, : picture.colours]) * _TINT_SHARE
        result[box][where] = picture.encode(colours)

    def _usable(self, box: Box, mask: Mask) -> np.ndarray:
        if self.allowed is None:
            return ~mask.covers(box)
        allowed = np.asarray(self.allowed.values[box] >= self.allowed.full / 2, order="C")
        return allowed if self.picture else allowed & ~mask.covers(box)

    def _nearest_allowed(self, job: Job, mask: Mask) -> Box:
        assert self.allowed and self.allowed_box
        box = self.allowed_box
        shape = self.allowed.values.shape
        reach = max(shape_of(job.window)) // 2
        while area(box) > _LARGE_SOURCE and reach < max(shape):
            near = overlap(box, expand(job.window, reach, shape))
            if near and whole_squares(self._usable(near, mask), 4 * PATCH).any():
                return near
            reach *= 2
        return box

    def _ring(self, job: Job, mask: Mask) -> tuple[Box, np.ndarray]:
        wide, narrow = (expand(job.core, margin, mask.values.shape) for margin in (self.ring_width, PATCH))
        box = (
            narrow[0] if self.sampling == "sides" else wide[0],
            narrow[1] if self.sampling == "above-and-below" else wide[1],
        )
        hole = mask.covers(box)
        if self.sampling == "ring":
            return box, grow(hole, min(self.ring_width, 2 * max(hole.shape))) & ~hole
        axis = int(self.sampling == "sides")
        beside = ndimage.maximum_filter1d(hole, 2 * self.ring_width + 1, axis)
        if min(shape_of(job.core)) < 2 * PATCH:  # too thin to have a patch beside it
            beside = grow(beside, PATCH // 2)
        return box, beside & ~hole


def decoded_outside(picture: Picture, box: Box, unknown: np.ndarray) -> np.ndarray:
    """A box of a picture as float32, with zero where it is unknown."""
    pixels = picture.pixels[box]
    image = np.empty(pixels.shape, np.float32)

    def decode_rows(start: int, stop: int) -> None:
        clear(picture.decode(pixels[start:stop], image[start:stop]), unknown[start:stop])

    in_row_bands(decode_rows, image.shape)
    return image
