"""Where a moved object lands: flipped, scaled and turned about the middle of its box, and then shifted."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .boxes import Box, expand, overlap, shape_of, whole
from .warping import read_at, smoothed_for


class Pose(NamedTuple):
    box: Box  # of the object, where it was
    offset: tuple[int, int]
    scale: float = 1
    angle: float = 0  # degrees anticlockwise
    flip: bool = False

    @staticmethod
    def of(box: Box, options: dict[str, Any]) -> "Pose":
        return Pose(box, options["offset"], options["scale"], options["angle"], options["flip"])

    @property
    def is_at_rest(self) -> bool:
        return not any(self.offset) and np.array_equal(self._matrix, np.eye(2))

    @property
    def landing_box(self) -> Box:
        corners = np.array(list(product(*((-side / 2, side / 2) for side in shape_of(self.box)))))
        places = corners @ self._matrix.T + self._middle + self.offset + 0.5
        (top, left), (bottom, right) = np.floor(places.min(axis=0)), np.ceil(places.max(axis=0))
        return slice(int(top), int(bottom)), slice(int(left), int(right))

    def landing(self, shape: tuple[int, ...]) -> Box | None:
        """The box that it lands in, as far as that lies in a picture of this shape."""
        return overlap(self.landing_box, whole(shape))

    def start(self, shape: tuple[int, ...]) -> Box:
        """Its box, with the few pixels round it that `carried` may read."""
        return expand(self.box, int(3 / min(self.scale, 1)), shape)

    def carried(self, part: np.ndarray, start: Box, landing: Box) -> np.ndarray:
        """What lands in a box, of the float32 (rows, columns, channels) part of a picture at `start`; elsewhere 0."""
        places = np.moveaxis(np.mgrid[landing], 0, -1) - self._middle - self.offset
        places = places @ self.backwards.T + self._middle - [side.start for side in start]
        return read_at(smoothed_for(part, 1 / self.scale), places.round(6), 0)

    @property
    def backwards(self) -> np.ndarray:
        """The matrix from a step where it lands to the step where it was."""
        return np.linalg.inv(self._matrix)

    @property
    def _middle(self) -> np.ndarray:
        return np.array([(side.start + side.stop - 1) / 2 for side in self.box])

    @property
    def _matrix(self) -> np.ndarray:
        cosine, sine = np.round([np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))], 12)
        return np.asarray(self.scale * np.array([[cosine, -sine], [sine, cosine]]) * (1, -1 if self.flip else 1))
