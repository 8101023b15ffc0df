"""The sources and the output, on one level.

The output is a volume with the axes (a, b, c); a 2D one has a last axis of length 1. Each source sees the planes that
two of those axes span.

Pixels are *features*: LANES bytes, which hold a colour's principal components, centred on NEUTRAL. The first, mostly
brightness, is called the light. An output pixel is known by its `flat` index. A source's pixel is known by its
*position*, a flat index in the source's `Exemplar`, or outside a level by its *origin*, a row and a column.
"""

from typing import NamedTuple

import numpy as np

from ...imaging.matching.features import LANES
from ...imaging.matching.neighbourhoods import LONGEST_SIDE, Exemplar, index_exemplar
from ...imaging.pyramids import halve_features, halve_mask

REACH = LONGEST_SIDE // 2


class Source(NamedTuple):
    features: np.ndarray  # (rows, columns, LANES) uint8
    usable: np.ndarray  # (rows, columns) bool
    footprint: np.ndarray  # N_i: bool, with odd sides
    axes: tuple[int, int] = (0, 1)  # of the output, along which the source's rows and its columns are counted
    is_laid: bool = False  # ours: it is in register with a flat output, which is a copy of it wherever it is alone

    def halved(self) -> "Source":
        return self._replace(features=halve_features(self.features), usable=halve_mask(self.usable))

    def exemplar(self) -> Exemplar:
        """Return the source indexed for search. N_i leaves out its middle, which is the other term of Equation 1."""
        footprint = self.footprint.astype(np.int16)
        footprint[len(footprint) // 2, footprint.shape[1] // 2] = 0
        return index_exemplar(self.features, self.usable, footprint)


class Output(NamedTuple):
    pixels: np.ndarray  # p: (a, b, c, LANES) uint8
    matches: np.ndarray  # p_i: (sources, a * b * c) int32 positions in each source's exemplar
    weights: np.ndarray  # w_i: (sources, a * b * c) uint8; only their ratios count
    # flat = offsets[0, a + REACH] + offsets[1, b + REACH] + offsets[2, c + REACH], up to REACH beyond the edges too
    offsets: np.ndarray

    @staticmethod
    def of(matches: np.ndarray, weights: np.ndarray, wrap: tuple[bool, ...]) -> "Output":
        """Return an output for (sources, a, b, c) matches and weights. Its pixels are not yet set."""
        sources, *shape = weights.shape
        offsets = np.zeros((3, max(shape) + 2 * REACH), np.int64)
        for axis, length in enumerate(shape):
            coordinates = np.pad(np.arange(length), REACH, "wrap" if wrap[axis] else "symmetric")
            offsets[axis, : len(coordinates)] = coordinates * np.prod(shape[axis + 1 :], dtype=int)
        return Output(
            pixels=np.empty((*shape, LANES), np.uint8),
            matches=np.ascontiguousarray(matches).reshape(sources, -1),
            weights=np.ascontiguousarray(weights).reshape(sources, -1),
            offsets=offsets,
        )
