"""What a view says of the solid that it is cut from: the size of its shapes, and whether it has an up."""

from functools import cached_property

import numpy as np

from ...imaging.boxes import middle
from .growing import Recipe, grow_texture
from .relief import Relief
from .sample_sets import SampleSet

_MEASURED_SIDE = 512
_LEVELS = (2, 4)
_COARSEST_RADIUS = 0.6  # pixels, at least: that of a shape on the coarsest level
_LAYERED = 3.0  # the ratio of the squared steps along the two axes, from which a texture has an up
_COURSED = 1.5  # the same, if it is regular too


class View:
    def __init__(self, given: SampleSet) -> None:
        self._given = given
        features, usable = self._given.features, self._given.usable[0]
        self._light = middle(np.where(usable, features[..., 0], features[..., 0][usable].mean()), _MEASURED_SIDE)

    @cached_property
    def coarser_levels(self) -> int:
        """The number of coarser levels at which a neighbourhood on the coarsest holds a whole shape."""
        scale = Relief.of(self._given.features[..., :1].astype(np.float32), self._given.usable[0]).scale
        return int(np.clip(np.log2(scale / _COARSEST_RADIUS), *_LEVELS))

    @property
    def has_up(self) -> bool:
        """Whether it is of layers, courses or fibres. No solid can show those from above as well."""
        if min(self._light.shape) < 2:
            return False
        less, more = sorted(np.square(np.diff(self._light, axis=axis), dtype=float).mean() for axis in (0, 1))
        return bool(more > (_COURSED if self._given.lattice else _LAYERED) * less)

    def as_wall(
        self, shape: tuple[int, ...], tileable: bool, quality: str, rng: np.random.Generator
    ) -> list[np.ndarray] | None:
        """Each group's solid, whose fronts and sides keep to the view's lattice. None if it has none that fits.

        With the top free, Equation 1 is least where a flat texture is drawn out along the top's diagonal. Matching
        neighbourhoods seldom finds that, as courses that began apart cannot be joined.
        """
        depth, rows, columns = shape
        length = min(depth, columns) if tileable else depth + columns
        wrap = tileable, tileable
        if not (self._given.lattice and self._given.lattice.fitted((rows, length), wrap)):
            return None
        flats = grow_texture(self._given, (rows, length), wrap, Recipe(quality=quality), rng)
        inwards, across = (
            np.arange(side) * (round(side / length) * length) // side if tileable else np.arange(side)
            for side in (depth, columns)
        )
        return [flat[np.arange(rows)[:, None], (inwards[:, None, None] + across) % length] for flat in flats]
