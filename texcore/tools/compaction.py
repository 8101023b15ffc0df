"""The swatch that `compact` makes and `expand` paints with."""

import numbers
import os
from functools import cached_property
from typing import Any

import numpy as np

from ..files import compactions
from ..files.atomic import as_path
from ..files.photo import photo_of
from ..imaging.errors import InputError
from ..imaging.orientation import flow_picture
from ..imaging.pixels import Picture, size_text
from .swatches import Swatch


class Compaction:
    """A small texture that tiles, and the control map that says what each part of it stands for.

    `texture` and `control` are read-only arrays of the same size. `direction` is the way that the texture's lines run,
    in degrees anticlockwise from the right, or None if it is not directional.

    A compaction fresh from `compact` also knows the original's `source_control` and `source_orientation`, each a list
    if there were several frames. They are not saved.
    """

    def __init__(
        self, texture: np.ndarray, control: np.ndarray, *, direction: float | None = None, alpha: bool | None = None
    ) -> None:
        pictures = Picture.of(texture, "texture", alpha), Picture.of(control, "control", False)
        pictures[1].require_shape_of(pictures[0])
        if max(pictures[0].shape) > compactions.LONGEST_SIDE:
            raise InputError(f"texture is {size_text(pictures[0].shape)}; a side may be {compactions.LONGEST_SIDE}.")
        if not (direction is None or (isinstance(direction, numbers.Real) and -360 <= direction <= 360)):
            raise InputError(f"direction is {direction!r}; give degrees from -360 to 360, or None.")
        for picture in pictures:
            picture.require_finite()
        self._texture, self._control = (np.array(each, order="C") for each in (texture, control))
        self._texture.flags.writeable = self._control.flags.writeable = False
        self._has_alpha, self._direction = bool(pictures[0].has_alpha), None if direction is None else float(direction)
        self.source_control: Any = None
        self.source_orientation: Any = None

    @property
    def texture(self) -> np.ndarray:
        return self._texture

    @property
    def control(self) -> np.ndarray:
        return self._control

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
        thumbnails = {each.name: photo_of(each).for_display() for each in self._pictures}
        contents = compactions.Contents(self._texture, self._control, self._has_alpha, self._direction)
        compactions.write(contents, thumbnails, as_path(path))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Compaction":
        texture, control, has_alpha, direction = compactions.read(as_path(path))
        try:
            return cls(texture, control, direction=direction, alpha=has_alpha)
        except InputError as error:
            raise InputError(f"cannot read {path}: it is damaged: its {error}") from error

    @property
    def _pictures(self) -> tuple[Picture, Picture]:
        return Picture.of(self._texture, "texture", self._has_alpha), Picture.of(self._control, "control", False)

    @cached_property
    def _swatch(self) -> Swatch:
        return Swatch(*self._pictures)

    def __repr__(self) -> str:
        return f"<Compaction of {size_text(self._texture.shape)}>"
