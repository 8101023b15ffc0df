"""What is given, and what is solved for. Every picture is features, as from `imaging.matching.features`."""

from typing import NamedTuple

import numpy as np

from ...imaging.pyramids import halve, halve_features, halve_mask

DUMMY = -1  # the row of an origin that has no label yet


class Problem(NamedTuple):
    """Several sources and their quarter turns are stacked into one, so that any label is a translation."""

    source: np.ndarray  # S: (rows, columns, LANES) uint8
    usable: np.ndarray  # (rows, columns) bool
    mapped: np.ndarray  # Q: (constraints, rows, columns, LANES) uint8, in register with S
    constraints: np.ndarray  # C: the same, with the output's rows and columns
    weights: np.ndarray  # K: (constraints,) float32, for the mean over a neighbourhood
    radius: int  # N is twice this, and one
    emphasis: np.ndarray = np.ones((1, 1), np.float32)  # ours: multiplies every K; by output pixel, or one for all

    @property
    def shape(self) -> tuple[int, int]:
        return self.constraints.shape[1], self.constraints.shape[2]

    def halved(self) -> "Problem":
        """Return the problem at half size. Areas shrink twice as fast as seams, so K doubles to keep the balance."""
        return Problem(
            source=halve_features(self.source),
            usable=halve_mask(self.usable),
            mapped=np.array([halve_features(picture) for picture in self.mapped]),
            constraints=np.array([halve_features(picture) for picture in self.constraints]),
            weights=self.weights * np.float32(2),
            radius=max(self.radius // 2, min(self.radius, 1)),
            emphasis=halve(self.emphasis),
        )


class Labeling(NamedTuple):
    origins: np.ndarray  # (rows, columns, 2) int32: each pixel's row and column plus its label
    agreement: np.ndarray  # (rows, columns) float32: A' under that label


class Labels(NamedTuple):
    """The candidates for each of some locations."""

    shifts: np.ndarray  # (locations, most, 2) int64
    counts: np.ndarray  # (locations,) int64
