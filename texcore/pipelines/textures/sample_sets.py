"""A texture's samples together with their companions, which are warped and copied alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...engines.elements import Elements
from ...imaging.analysis.lattices import Lattice, find_lattice
from ...imaging.analysis.palettes import Palette
from ...imaging.analysis.pixel_grids import PixelGrid
from ...imaging.boxes import Wrap
from ...imaging.conversions import as_data, common_format, in_format
from ...imaging.matching.features import Projection, project
from ...imaging.pixels import Picture
from ...runtime.threads import parallel_map, together
from ..companions import companions_of_samples
from ..inputs import as_textures
from ..samples import Samples
from ..set_copies import blended_together
from .lighting import evenly_lit
from .warping import read_at, warped, warped_mask


@dataclass(frozen=True)
class SampleSet:
    groups: Sequence[Sequence[Picture]]  # the samples, and then each companion's pictures beside them
    usable: Sequence[np.ndarray]  # for each sample
    palettes: Sequence[Palette | None]  # for each group, of its pictures as they were given
    keeps_palette: bool
    wrap_by: int = 0  # as in `Samples.of`

    @staticmethod
    def of(groups: Sequence[Sequence[Picture]], usable: Sequence[np.ndarray], *, keeps_palette: bool) -> "SampleSet":
        palettes = [_palette(group, usable) if keeps_palette and not group[0].normals else None for group in groups]
        return SampleSet(groups, usable, palettes, keeps_palette)

    @staticmethod
    def checked(
        pictures: Sequence[Picture], companions: Any, *, keeps_gaps: bool, keeps_palette: bool, by_sample: bool = False
    ) -> "SampleSet":
        """The set for a tool's checked samples, and its `companions` as they were given."""
        others = companions_of_samples(pictures, companions, by_sample=by_sample)
        samples, usable = as_textures(pictures, keeps_gaps=keeps_gaps)
        return SampleSet.of([samples, *others], usable, keeps_palette=keeps_palette)

    def only(self, number: int) -> "SampleSet":
        """The set of one of the samples."""
        groups = [[group[number]] for group in self.groups]
        return SampleSet.of(groups, [self.usable[number]], keeps_palette=self.keeps_palette)

    @cached_property
    def grids(self) -> list[PixelGrid]:
        """Each sample's, if all are pixel art that was enlarged alike; or else none."""
        grids = [PixelGrid.of(pictures) for pictures in zip(*self.groups, strict=True)] if self.keeps_palette else []
        return grids if len({grid.cell for grid in grids}) == 1 and grids[0].cell > 1 else []

    def in_cells(self) -> "SampleSet":
        """The set with a pixel for each cell of its `grids`."""
        groups = [list(map(PixelGrid.picture, self.grids, group)) for group in self.groups]
        return replace(self, groups=groups, usable=list(map(PixelGrid.reduced, self.grids, self.usable)))

    @property
    def formats(self) -> list[Picture]:
        return [common_format(group) for group in self.groups]

    @property
    def heights(self) -> Sequence[Picture]:
        """Each sample's height map, if they have one."""
        return heights_among(self.groups)

    @cached_property
    def main(self) -> Samples:
        return Samples.of(self.groups[0], self.usable, wrap_by=self.wrap_by)

    @property
    def samples(self) -> list[Samples]:
        """Of each group."""
        maps = parallel_map(lambda group: Samples.of(group, self.usable, wrap_by=self.wrap_by), self.groups[1:])
        return [self.main, *maps]

    @property
    def is_drawn(self) -> bool:
        return self._are_drawn[0]

    @property
    def _are_drawn(self) -> list[bool]:
        return [bool(palette and palette.is_drawn) for palette in self.palettes]

    @cached_property
    def projection(self) -> Projection:
        return self.main.projection()

    @cached_property
    def features(self) -> np.ndarray:
        return project(self.main.atlas.pixels, self.projection)

    @cached_property
    def lattice(self) -> Lattice | None:
        """The sample's lattice, or None. Several samples would each have a phase of their own, so they get none."""
        if len(self.usable) > 1:
            return None
        rows, columns = self.usable[0].shape
        return find_lattice(self.features[:rows, :columns], self.usable[0])

    def warped(self, number: int, matrix: np.ndarray, shape: tuple[int, int]) -> "SampleSet":
        """Return the set with one sample and its companions resampled, as by `warping.warped`."""
        groups = [list(group) for group in self.groups]

        def warp(index: int) -> None:
            groups[index][number] = warped(groups[index][number], matrix, shape, is_drawn=self._are_drawn[index])

        def warp_mask() -> None:
            usable[number] = warped_mask(usable[number], matrix, shape)

        usable = list(self.usable)
        together(lambda: parallel_map(warp, range(len(groups))), warp_mask)
        return replace(self, groups=groups, usable=usable)

    def read_at(self, places: np.ndarray) -> "SampleSet":
        """Return the set of one wholly usable sample, resampled as by `warping.read_at`."""
        pairs = zip(self.groups, self._are_drawn, strict=True)
        groups = [[read_at(picture, places, is_drawn=is_drawn)] for [picture], is_drawn in pairs]
        return replace(self, groups=groups, usable=[np.ones(places.shape[:2], bool)], wrap_by=0)

    def evenly_lit(self, *, wraps: bool = False) -> "SampleSet":
        """Return the set with the samples evenly lit. The companions' lighting is left alone."""
        samples = [replace(picture, pixels=evenly_lit(picture, wraps=wraps)) for picture in self.groups[0]]
        return replace(self, groups=[samples, *self.groups[1:]])

    def in_palettes(self) -> "SampleSet":
        """Return the set without the colours that warping and lighting made. Each group must be of one format."""
        groups = [
            [replace(picture, pixels=palette.nearest(picture.pixels)) for picture in group] if palette else group
            for group, palette in zip(self.groups, self.palettes, strict=True)
        ]
        return replace(self, groups=groups)

    def copied(
        self, origins: np.ndarray, screening: float, wrap: Wrap, elements: Elements | None = None
    ) -> list[np.ndarray]:
        """Each group's picture for these origins. Seams are blended, unless they can only be harmed by it."""
        kept = elements and elements.bodies
        are_hard = [self.is_drawn or is_drawn for is_drawn in self._are_drawn]
        are_hard[0] |= bool(elements and elements.is_flat)
        pairs = list(zip(self.samples, are_hard, strict=True))
        blended = iter(
            blended_together([each for each, is_hard in pairs if not is_hard], origins, wrap, screening, kept)
        )
        return self.kept_to_palettes([each.copied(origins) if is_hard else next(blended) for each, is_hard in pairs])

    def kept_to_palettes(self, results: list[np.ndarray]) -> list[np.ndarray]:
        return [
            palette.nearest(each) if palette else each for each, palette in zip(results, self.palettes, strict=True)
        ]


def heights_among(groups: Sequence[Sequence[Picture]]) -> Sequence[Picture]:
    """The group that is named as heights, or the first's alpha if that is packed and no cut-out; or else nothing."""
    for group in groups[1:]:
        if group[0].map_name.role in ("height", "bump"):
            return group
    is_height = groups[0][0].is_packed and not groups[0][0].crisp
    return [as_data(each.pixels[..., -1:]) for each in groups[0] if is_height]


def _palette(pictures: Sequence[Picture], usable: Sequence[np.ndarray]) -> Palette | None:
    like = common_format(pictures)
    return Palette.of(like, [(in_format(one, like).pixels, mask) for one, mask in zip(pictures, usable, strict=True)])
