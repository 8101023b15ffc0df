"""What a sample is built of, if it is more than grain: a lattice, or separate elements. And keeping those."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...engines import elements, patch_sampling, pixelwise
from ...engines.elements import VACANT, Elements
from ...imaging.analysis.lattices import Lattice
from ...imaging.boxes import Wrap
from .sample_sets import SampleSet
from .warping import about_middles

_STRICT = 0.8  # the regularity from which a lattice places the elements itself
_UNSEEN_SHIFT = 0.4  # pixels, at a sample's edge: less is not worth resampling for
_PERIODS_PER_PATCH = 3.2  # so that an overlap has room to cut round a brick
_PATCH_SHARES = (0.25, 0.5)  # of the sample's shorter side
_OVERLAP_SHARE = 0.46
_GROUND = pixelwise.Settings(order="inward", noise=0.5, probes=6)


class Pattern(NamedTuple):
    """A sample's lattice or its elements, or neither."""

    lattice: Lattice | None = None
    elements: Elements | None = None

    @staticmethod
    def of(given: SampleSet) -> "Pattern":
        lattice = given.lattice
        if lattice and (lattice.regularity >= _STRICT or len(lattice.frequencies) == 1):  # as of letters in lines
            return Pattern(lattice)
        found = elements.find_elements(given.features, given.main.atlas.usable)
        return Pattern(elements=found) if found else Pattern(lattice)

    def fitted(self, given: SampleSet, shape: tuple[int, int], wrap: Wrap) -> tuple[SampleSet, "Pattern"]:
        """The sample stretched so that a tile of this shape holds whole periods, and its pattern then."""
        if not (self.lattice and any(wrap)):
            return given, self
        if (fit := self.lattice.fitted(shape, wrap)) is None:
            return given, Pattern()
        lattice, matrix = fit
        old_shape = given.usable[0].shape
        if np.abs((matrix - np.eye(2)) * old_shape).sum(axis=1).max() / 2 > _UNSEEN_SHIFT:
            rows, columns = np.rint(old_shape / np.diag(matrix)).astype(int).tolist()
            stretch = about_middles(matrix, old_shape, (rows, columns))
            given = replace(given, wrap_by=0).warped(0, stretch, (rows, columns))
        return given, Pattern(lattice)

    def patch(self, usable: np.ndarray) -> int:
        """The size that suits a lattice, or 0. Every phase must be there to choose from."""
        if not self.lattice:
            return 0
        side = min(usable.shape)
        return int(np.clip(_PERIODS_PER_PATCH * self.lattice.period, *np.multiply(_PATCH_SHARES, side)))

    def overlap(self, patch: int) -> int:
        """Return the overlap that suits a lattice, or 0."""
        return max(int(_OVERLAP_SHARE * patch) // patch_sampling.CELL, 1) * patch_sampling.CELL if self.lattice else 0


def with_whole_elements(
    given: SampleSet,
    found: Elements,
    origins: np.ndarray,
    wrap: Wrap,
    rng: np.random.Generator,
    stays: np.ndarray | None = None,
) -> np.ndarray:
    """Return the origins of `elements.make_whole`, with ground where an element has left."""
    mended = elements.make_whole(found, origins, wrap, rng, stays)
    is_vacant = mended[..., 0] == VACANT
    if is_vacant.any():
        mended[is_vacant] = _clean_plate(given, found, rng)[*origins[is_vacant].T]
    return mended


def _clean_plate(given: SampleSet, found: Elements, rng: np.random.Generator) -> np.ndarray:
    """Return (rows, columns, 2) origins of some ground for each pixel of the sample that an element covers."""
    if found.is_flat:
        nearest = ndimage.distance_transform_cdt(~found.ground, return_distances=False, return_indices=True)
        return np.moveaxis(nearest, 0, 2)
    return pixelwise.resynthesize(given.features, found.numbers > 0, given.features, found.ground, _GROUND, rng)
