"""One or more samples of a texture as a single source for the engines, and the picture that is copied from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..imaging.blending import blend_canvas
from ..imaging.boxes import Box, tiles
from ..imaging.conversions import common_format, decoded_as
from ..imaging.matching.features import Projection, fit_projection
from ..imaging.matching.source_atlas import SourceAtlas, chart, stacked
from ..imaging.pixels import Picture, sample_of
from ..imaging.ranges import Range, clear, value_range
from ..imaging.tone_curve import ToneCurve
from ..runtime.errors import InputError

GAP = 32  # rows between samples


@dataclass(frozen=True)
class Samples:
    format: Picture  # of results
    atlas: SourceAtlas  # float32, with `tone` applied
    limits: Range
    tone: ToneCurve

    @staticmethod
    def of(pictures: Sequence[Picture], usable: Sequence[np.ndarray], *, wrap_by: int = 0) -> "Samples":
        """Stack the samples. `wrap_by` continues each so far past its right and lower edges, for those that tile."""
        like = common_format(pictures)
        padding = [(0, wrap_by)] * 2
        charts = []
        for picture, mask in zip(pictures, usable, strict=True):
            pixels = decoded_as(picture, like)
            if wrap_by:
                pixels = np.pad(pixels, [*padding, (0, 0)], "wrap")
            charts.append(chart(np.ascontiguousarray(pixels), np.ascontiguousarray(np.pad(mask, padding, "wrap"))))
        atlas = stacked(charts, GAP)
        if not atlas.usable.any():
            raise InputError(f"{like.name} is wholly transparent, which leaves no pixels to sample.")
        clear(atlas.pixels, ~atlas.usable)
        limits = value_range([(atlas.pixels, atlas.usable)], like.has_alpha)
        tone = ToneCurve.of(like, atlas.pixels, atlas.usable)
        tone.compress(atlas.pixels)
        return Samples(like, atlas, limits, tone)

    def projection(self) -> Projection:
        return fit_projection(sample_of(self.atlas.pixels, self.atlas.usable))

    def blended(
        self,
        origins: np.ndarray,
        *,
        screening: float,
        wrap: tuple[bool, bool] = (False, False),
        kept: np.ndarray | None = None,
    ) -> np.ndarray:
        """The picture that (rows, columns, 2) origins stand for, with its seams blended.

        What `kept` marks in the atlas is copied as it is, and has no effect on the rest.
        """
        result, deliver = self._canvas(origins.shape)
        usable = self.atlas.usable if kept is None else self.atlas.usable & ~kept
        blend_canvas(self.atlas.pixels, usable, origins, wrap, screening, deliver)
        if kept is not None:
            np.copyto(result, self.copied(origins), where=kept[origins[..., 0], origins[..., 1], None])
        return result

    def copied(self, origins: np.ndarray) -> np.ndarray:
        """Return the picture that (rows, columns, 2) origins stand for, with its seams left as they are."""
        return np.asarray(self.encoded(self.atlas.pixels)[origins[..., 0], origins[..., 1]])

    def encoded(self, colours: np.ndarray) -> np.ndarray:
        """Return colours of the atlas's own units in the format of results."""
        result, deliver = self._canvas(colours.shape)
        for box in tiles(colours.shape, 1024):
            deliver(box, colours[box].copy())
        return result

    def _canvas(self, shape: tuple[int, ...]) -> tuple[np.ndarray, Callable[[Box, np.ndarray], None]]:
        result = np.empty((*shape[:2], self.format.pixels.shape[2]), self.format.pixels.dtype)

        def deliver(box: Box, colours: np.ndarray) -> None:
            self.tone.restore(colours)
            result[box] = self.format.encode(self.limits.confine(colours))

        return result, deliver


def in_register(images: Sequence[np.ndarray], usable: Sequence[np.ndarray]) -> np.ndarray:
    """A picture for each sample, stacked as the samples are in their atlas."""
    return stacked([chart(image, mask) for image, mask in zip(images, usable, strict=True)], GAP).pixels


def in_each_turn(images: Sequence[np.ndarray], *, quarter_turns: bool) -> list[np.ndarray]:
    """Each image, followed by its three rotations if there are `quarter_turns`."""
    return [np.rot90(image, turn) for image in images for turn in range(4 if quarter_turns else 1)]
