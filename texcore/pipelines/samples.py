"""One or more samples of a texture as a single source for the engines, and the picture that is copied from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..imaging.blending.canvases import blend_canvas
from ..imaging.boxes import Box, tiles
from ..imaging.conversions import common_format, decoded_as
from ..imaging.matching.features import Projection, fit_projection
from ..imaging.matching.source_atlas import SourceAtlas, chart, stacked
from ..imaging.pixels import Picture, sample_of
from ..imaging.ranges import Range, clear, value_range
from ..imaging.tone_curve import ToneCurve
from ..runtime.errors import InputError

GAP = 32  # rows between samples
_QUARTER_TURN = np.array([[0, 1], [-1, 0]])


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
        limits = limits.with_black_and_white() if like.normals else limits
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
        result, deliver = self.canvas(origins.shape)
        usable = self.atlas.usable if kept is None else self.atlas.usable & ~kept
        blend_canvas(self.atlas.pixels, usable, origins, wrap, screening, deliver)
        return self.with_copies(result, origins, kept)

    def with_copies(self, result: np.ndarray, origins: np.ndarray, kept: np.ndarray | None) -> np.ndarray:
        """The blended result, with a cut-out's channels and what is `kept` copied into it as they are."""
        if crisp := self.format.crisp:
            result[..., -crisp:] = self.copied(origins)[..., -crisp:]
        if kept is not None:
            np.copyto(result, self.copied(origins), where=kept[origins[..., 0], origins[..., 1], None])
        return result

    def copied(self, origins: np.ndarray) -> np.ndarray:
        """Return the picture that (rows, columns, 2) origins stand for, with its seams left as they are."""
        return gathered(self.encoded(self.atlas.pixels), origins)

    def encoded(self, colours: np.ndarray) -> np.ndarray:
        """Return colours of the atlas's own units in the format of results."""
        result, deliver = self.canvas(colours.shape)
        for box in tiles(colours.shape, 1024):
            deliver(box, colours[box].copy())
        return result

    def canvas(self, shape: tuple[int, ...]) -> tuple[np.ndarray, Callable[[Box, np.ndarray], None]]:
        """An empty result, and the function that puts colours of the atlas's own units into a box of it."""
        result = np.empty((*shape[:2], self.format.pixels.shape[2]), self.format.pixels.dtype)

        def deliver(box: Box, colours: np.ndarray) -> None:
            self.tone.restore(colours)
            result[box] = self.format.encode(self.limits.confine(colours))

        return result, deliver


def gathered(pixels: np.ndarray, origins: np.ndarray) -> np.ndarray:
    """Return the (..., channels) pixels at (..., 2) origins."""
    positions = origins[..., 0] * np.intp(pixels.shape[1]) + origins[..., 1]
    return pixels.reshape(-1, pixels.shape[2]).take(positions, axis=0)


def in_register(images: Sequence[np.ndarray], usable: Sequence[np.ndarray]) -> np.ndarray:
    """A picture for each sample, stacked as the samples are in their atlas."""
    return stacked([chart(image, mask) for image, mask in zip(images, usable, strict=True)], GAP).pixels


def turned_pictures(pictures: Sequence[Picture], *, quarter_turns: bool) -> list[Picture]:
    """The pictures `in_each_turn`, with their normals turned too."""
    turns = range(4 if quarter_turns else 1)
    turned = [
        (picture.turned(np.linalg.matrix_power(_QUARTER_TURN, turn)), turn) for picture in pictures for turn in turns
    ]
    return [replace(picture, pixels=np.rot90(picture.pixels, turn)) for picture, turn in turned]


def in_each_turn(images: Sequence[np.ndarray], *, quarter_turns: bool) -> list[np.ndarray]:
    """Each image, followed by its three rotations if there are `quarter_turns`."""
    return [np.rot90(image, turn) for image in images for turn in range(4 if quarter_turns else 1)]
