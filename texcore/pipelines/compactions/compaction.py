"""The swatch that `compact` makes and `expand` paints with."""

import numbers
import os
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...files import compaction_archive
from ...files.atomic import Destination, as_path
from ...files.metadata import Metadata
from ...files.photo import Photo, photo_of
from ...imaging.analysis.orientation import flow_picture
from ...imaging.pixels import Picture, are_alike, size_text
from ...runtime.errors import InputError
from ..companions import by_short_names, companions_of_samples
from .painting import Painter


class Compaction:
    """A small texture that tiles, and the control map that says what each part of it stands for.

    `texture` and `control` are read-only arrays of the same size. `direction` is the way that the texture's lines run,
    in degrees anticlockwise from the right, or None if it is not directional. `companions` are the texture's maps, by
    names such as "height" and "normal_gl".

    A compaction fresh from `compact` also knows the original's `source_control` and `source_orientation`, each a list
    if there were several frames. They are not saved.
    """

    def __init__(
        self,
        texture: np.ndarray,
        control: np.ndarray,
        *,
        direction: float | None = None,
        companions: Any = None,
        alpha: bool | None = None,
    ) -> None:
        texture_picture = Picture.of(texture, "texture", alpha)
        control_picture = Picture.of(control, "control", False)
        control_picture.require_shape_of(texture_picture)
        longest = compaction_archive.LONGEST_SIDE
        if max(texture_picture.shape) > longest:
            raise InputError(f"texture is {size_text(texture_picture.shape)}; a side may be {longest}.")
        if not (direction is None or (isinstance(direction, numbers.Real) and -360 <= direction <= 360)):
            raise InputError(f"direction is {direction!r}; give degrees from -360 to 360, or None.")
        texture_picture.require_finite()
        control_picture.require_finite()
        maps = [each for [each] in companions_of_samples([texture_picture], companions)]
        self._maps = {
            name: replace(each, pixels=np.array(each.pixels, order="C")) for name, each in by_short_names(maps).items()
        }
        for each in self._maps.values():
            each.pixels.flags.writeable = False
        self._texture = np.array(texture, order="C")
        self._control = np.array(control, order="C")
        self._texture.flags.writeable = self._control.flags.writeable = False
        self._has_alpha = bool(texture_picture.has_alpha)
        self._direction = None if direction is None else float(direction)
        self._icc, self._is_linear = b"", False  # known only if it was made from a file
        self._jpeg = b""  # that the texture was decoded from
        self.source_control: Any = None
        self.source_orientation: Any = None

    @property
    def texture(self) -> np.ndarray:
        return self._texture

    @property
    def control(self) -> np.ndarray:
        return self._control

    @property
    def companions(self) -> dict[str, np.ndarray]:
        return {name: each.shaped(each.pixels) for name, each in self._maps.items()}

    @property
    def direction(self) -> float | None:
        return self._direction

    def flow(self) -> np.ndarray | None:
        """A uint8 picture of the first frame's `source_orientation`, by line integral convolution."""
        if (degrees := self.source_orientation) is None:
            return None
        return flow_picture(np.radians(-(degrees[0] if isinstance(degrees, list) else degrees)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file whole or not at all. Its usual suffix is .texcore."""
        self._write(Destination(as_path(path)))

    def _write(self, destination: Destination) -> None:
        thumbnails = {"texture": self._photo.for_display(), "control": photo_of(self._pictures[1]).for_display()}
        contents = compaction_archive.Contents(
            self._texture,
            self._control,
            self._has_alpha,
            self._direction,
            self._icc,
            self._is_linear,
            self.companions,
            self._jpeg,
        )
        compaction_archive.write(contents, thumbnails, destination)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Compaction":
        texture, control, has_alpha, direction, icc, is_linear, maps, jpeg = compaction_archive.read(as_path(path))
        try:
            compaction = cls(texture, control, direction=direction, companions=maps, alpha=has_alpha)
        except InputError as error:
            raise InputError(f"cannot read {path}: it is damaged: its {error}") from error
        compaction._icc, compaction._is_linear, compaction._jpeg = icc, is_linear, jpeg
        return compaction

    @property
    def _photo(self) -> Photo:
        """The texture, in its colour space."""
        return replace(photo_of(self._pictures[0]), metadata=Metadata(self._icc), is_linear=self._is_linear)

    @property
    def _pictures(self) -> tuple[Picture, Picture]:
        return Picture.of(self._texture, "texture", self._has_alpha), Picture.of(self._control, "control", False)

    @cached_property
    def _painter(self) -> Painter:
        return Painter(*self._pictures, list(self._maps.values()))

    def __repr__(self) -> str:
        return f"<Compaction of {size_text(self._texture.shape)}>"


def as_control(pixels: np.ndarray, has_alpha: bool) -> np.ndarray:
    """A layer or a file as a control map to compact: without alpha, and with one channel if it is all grey."""
    colours = pixels[..., : pixels.shape[2] - has_alpha]
    return colours[..., :1] if are_alike(*np.moveaxis(colours, 2, 0)) else colours
