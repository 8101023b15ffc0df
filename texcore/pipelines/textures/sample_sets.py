"""A texture's samples together with their companions, which are warped and copied alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...engines.elements import Elements
from ...imaging.analysis.lattices import Lattice, find_lattice
from ...imaging.analysis.palettes import Palette
from ...imaging.boxes import Wrap
from ...imaging.conversions import common_format, converted
from ...imaging.matching.features import Projection, project
from ...imaging.pixels import Picture
from ...runtime import progress
from ..samples import Samples
from .lighting import evenly_lit
from .warping import warped, warped_mask


@dataclass(frozen=True)
class SampleSet:
    groups: Sequence[Sequence[Picture]]  # the samples, and then each companion's pictures beside them
    usable: Sequence[np.ndarray]  # for each sample
    palettes: Sequence[Palette | None]  # for each group, of its pictures as they were given
    keeps_palette: bool
    wrap_by: int = 0  # as in `Samples.of`

    @staticmethod
    def of(groups: Sequence[Sequence[Picture]], usable: Sequence[np.ndarray], *, keeps_palette: bool) -> "SampleSet":
        palettes = [_palette(group, usable) if keeps_palette else None for group in groups]
        return SampleSet(groups, usable, palettes, keeps_palette)

    @property
    def formats(self) -> list[Picture]:
        return [common_format(group) for group in self.groups]

    @cached_property
    def main(self) -> Samples:
        return Samples.of(self.groups[0], self.usable, wrap_by=self.wrap_by)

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
        for group, palette in zip(groups, self.palettes, strict=True):
            group[number] = warped(group[number], matrix, shape, is_drawn=bool(palette and palette.is_drawn))
        usable = list(self.usable)
        usable[number] = warped_mask(usable[number], matrix, shape)
        return replace(self, groups=groups, usable=usable)

    def evenly_lit(self) -> "SampleSet":
        """Return the set with the samples evenly lit. The companions' lighting is left alone."""
        samples = [replace(picture, pixels=evenly_lit(picture)) for picture in self.groups[0]]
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

        def copy(samples: Samples, palette: Palette | None) -> np.ndarray:
            if (palette and palette.is_drawn) or (elements and elements.is_flat and samples is self.main):
                return samples.copied(origins)
            return samples.blended(origins, screening=screening, wrap=wrap, kept=kept)

        return self.composed(copy)

    def composed(self, make: Callable[[Samples, Palette | None], np.ndarray]) -> list[np.ndarray]:
        """Return each group's picture, as `make` builds it from the group's samples, kept to the group's palette."""
        results = []
        for number in progress.steps(range(len(self.groups))):
            samples = Samples.of(self.groups[number], self.usable, wrap_by=self.wrap_by) if number else self.main
            palette = self.palettes[number]
            pixels = make(samples, palette)
            results.append(palette.nearest(pixels) if palette else pixels)
        return results


def _palette(pictures: Sequence[Picture], usable: Sequence[np.ndarray]) -> Palette | None:
    like = common_format(pictures)
    layout = like.pixels.dtype, like.pixels.shape[2]
    alike = [one if (one.pixels.dtype, one.pixels.shape[2]) == layout else converted(one, like) for one in pictures]
    return Palette.of(like, [(one.pixels, mask) for one, mask in zip(alike, usable, strict=True)])
