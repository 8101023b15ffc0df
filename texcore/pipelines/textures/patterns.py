"""What a sample is built of, if it is more than grain: a lattice, separate elements or courses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...engines import elements, patch_sampling, pixelwise
from ...engines.elements import VACANT, Elements
from ...imaging.analysis.lattices import Lattice
from ...imaging.boxes import Wrap
from .courses import Courses
from .sample_sets import SampleSet
from .warping import about_middles

_STRICT = 0.8  # the regularity from which a lattice places the elements itself
_UNSEEN_SHIFT = 0.4  # pixels, at a sample's edge: less is not worth resampling for
_PERIODS_PER_PATCH = 3.2  # so that an overlap has room to cut round a brick
_PATCH_SHARES = (0.25, 0.5)  # of the sample's shorter side
_CUT_OUT_SHARE = 0.36
_OVERLAP_SHARE = 0.46
_GROUND = pixelwise.Settings(order="inward", noise=0.5, probes=6)


class Pattern(NamedTuple):
    """A sample's lattice, its elements or its courses, or none of those."""

    lattice: Lattice | None = None
    elements: Elements | None = None
    courses: Courses | None = None

    @staticmethod
    def of(given: SampleSet) -> "Pattern":
        lattice = given.lattice
        rank = len(lattice.frequencies) if lattice else 0
        if lattice and rank == 2 and lattice.regularity >= _STRICT:
            return Pattern(lattice)
        # Letters in lines are no elements.
        if rank != 1 and (found := _elements_of(given)):
            return Pattern(elements=found)
        courses = None if lattice and (rank == 2 or lattice.regularity >= _STRICT) else Courses.of(given)
        return Pattern(courses=courses) if courses else Pattern(lattice)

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

    def patch(self, usable: np.ndarray, *, is_cut_out: bool) -> int:
        """The size that suits a lattice, all of whose phases must be on offer, or a cut-out's shapes; or 0."""
        side = min(usable.shape)
        if not self.lattice:
            return int(_CUT_OUT_SHARE * side) if is_cut_out and not self.elements else 0
        return int(np.clip(_PERIODS_PER_PATCH * self.lattice.period, *np.multiply(_PATCH_SHARES, side)))


def _elements_of(given: SampleSet) -> Elements | None:
    """The sample's elements, unless they are the gaps between the leaves of a cut-out."""
    found = elements.find_elements(given.features, given.main.atlas.usable)
    are_gaps = found and given.main.format.crisp and given.main.atlas.pixels[found.ground, -1].mean() > 0.5
    return None if are_gaps else found


def wide_overlap(patch: int) -> int:
    """Return an overlap with room to cut round a brick or a leaf."""
    return max(int(_OVERLAP_SHARE * patch) // patch_sampling.CELL, 1) * patch_sampling.CELL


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
