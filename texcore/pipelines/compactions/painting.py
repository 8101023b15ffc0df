"""Painting with a compaction: from pictures to the engine's goal, and from its canvas to colours."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...engines import controllable
from ...files.meshes import Mesh
from ...imaging.analysis.orientation import rotations_by
from ...imaging.conversions import as_data, format_of
from ...imaging.masks import grow
from ...imaging.matching.source_atlas import MIRROR
from ...imaging.pixels import Picture, white
from ...imaging.pyramids import blur_wrapped, fill_smoothly
from ...imaging.ranges import whole_range
from ...imaging.tone_curve import ToneCurve
from ...runtime import progress
from ..inputs import as_textures
from ..meshes.coating import FEATHER, Patch, coated
from ..meshes.texels import Texels

CONTEXT = 24  # pixels round a changed area that it is matched to


class Kept(NamedTuple):
    """What stays of an earlier result, for the new part to be matched to."""

    colours: np.ndarray  # decoded, with at least the texture's channels
    where: np.ndarray  # (rows, columns) bool


class Painter:
    """What is worked out once for a compaction."""

    def __init__(self, texture: Picture, control: Picture, maps: Sequence[Picture]) -> None:
        [texture], _ = as_textures([texture], keeps_gaps=True)
        self.texture, self.maps = texture, maps
        colours = texture.decode(texture.pixels)
        self._limits = whole_range(colours, texture.has_alpha)
        self._tone = ToneCurve.of(texture, colours)
        self._tone.compress(colours)
        self._brush = controllable.Brush(colours, control.decode(control.pixels), colour_channels=texture.colours)

    @cached_property
    def _map_values(self) -> np.ndarray:
        """The channels of all maps, in register with the brush."""
        halves = [[each.decode(each.pixels) for each in self.maps]]
        if self._brush.is_mirrored:
            halves.append([each.decode(each.turned(MIRROR).pixels[:, ::-1]) for each in self.maps])
        return np.hstack([np.dstack(half) for half in halves])

    def format_for(self, wanted: Picture) -> Picture:
        """The format of what is painted for this control map."""
        gains_alpha = wanted.has_alpha and self.texture.colours == self.texture.pixels.shape[2]
        return (
            format_of(self.texture.pixels.dtype, self.texture.colours, has_alpha=True) if gains_alpha else self.texture
        )

    def traces(self, wanted: Picture) -> bool:
        """Whether this control map says where each shape lies. It does not say that of a texture's gaps."""
        tracer = self._brush.tracer
        is_solid = self.texture.colours == self.texture.pixels.shape[2]
        return bool(is_solid and tracer and tracer.suits(_as_control(wanted)))

    def split(self, values: np.ndarray) -> list[np.ndarray]:
        """Each map's channels, from those of all."""
        return np.split(values, np.cumsum([each.pixels.shape[2] for each in self.maps])[:-1], axis=-1)

    def turned(self, maps: list[np.ndarray], matrices: np.ndarray) -> list[np.ndarray]:
        pairs = zip(self.maps, maps, strict=False)
        return [like.normals.turned(values, matrices) if like.normals else values for like, values in pairs]

    def paint(
        self,
        wanted: Picture,
        orientation: np.ndarray | None,
        rng: np.random.Generator,
        *,
        method: controllable.Method,
        max_shift: float,
        traces: bool,
        wrap: tuple[bool, bool] = (False, False),
        with_maps: bool = False,
        kept: Kept | None = None,
    ) -> list[np.ndarray]:
        """Decoded colours for the control map `wanted`, and then the maps. They are as transparent as that is."""
        brush = self._brush
        control = _as_control(wanted)
        alpha = None
        if wanted.has_alpha:
            alpha = np.clip(wanted.pixels[..., -1:] / np.float32(white(wanted.pixels.dtype)), 0, 1)
            if not alpha.all():  # what a brush leaves under no paint is anything
                control = fill_smoothly(control, alpha[..., 0] > 0)
        colours, maps, share = None, None, None
        if traces:
            assert brush.tracer
            with progress.span(0, 0.4):
                overlaps = brush.tracer.match(control, orientation, wrap, rng)
            colours = controllable.render_traced(brush, overlaps, control, max_shift=max_shift)
            maps = controllable.look_up_traced(overlaps, self._map_values) if with_maps else None
            share = controllable.traced_share(overlaps, control)
        if colours is None or share is not None:
            is_sketch = brush.is_sketch(control)
            if is_sketch:
                control = blur_wrapped(control, controllable.SOFTNESS, wrap)
            with progress.span(0.4 * traces, 0.9):
                canvas = controllable.synthesize(brush, self._goal(control, orientation, wrap, kept), method, rng)
            pieces = controllable.render(brush, canvas, control, wrap, max_shift=max_shift, is_sketch=is_sketch)
            colours = _mixed(pieces, colours, share)
            maps = _mixed(controllable.look_up(canvas, self._map_values), maps, share) if with_maps else None
        self._tone.restore(colours)
        self._limits.confine(colours)
        if alpha is not None and self.texture.is_packed:
            colours[..., -1:] *= alpha
        elif alpha is not None:
            colours = colours * alpha if self.texture.has_alpha else np.dstack([colours * alpha, alpha])
        parts = [] if maps is None else self.split(maps)
        if parts and orientation is not None:
            parts = self.turned(parts, rotations_by(orientation))
        return [colours.astype(np.float32, copy=False), *parts]

    def _goal(
        self, control: np.ndarray, orientation: np.ndarray | None, wrap: tuple[bool, bool], kept: Kept | None
    ) -> controllable.Goal:
        context = None
        free = np.ones(control.shape[:2], bool)
        if kept:
            context = np.array(kept.colours[..., : self._brush.colours.shape[2]])
            self._tone.compress(context)
            free = ~kept.where
        return controllable.Goal(self._brush.features(context, control), free, orientation, wrap)


def _mixed(pieces: np.ndarray, traced: np.ndarray | None, share: np.ndarray | None) -> np.ndarray:
    return pieces if traced is None or share is None else pieces + (traced - pieces) * share


def _as_control(wanted: Picture) -> np.ndarray:
    return as_data(wanted.pixels).decode(wanted.pixels[..., : wanted.colours])


def on_mesh(
    painter: Painter,
    paint: Callable[..., list[np.ndarray]],
    wanted: Picture,
    mesh: Mesh,
    scale: float | None,
    with_maps: bool,
) -> list[np.ndarray]:
    """What `paint` gives for a control map, as the atlas of a mesh whose atlas `wanted` is."""
    texels = Texels.of(mesh, wanted.shape)
    controls = wanted.pixels[*texels.places.T]
    channels = painter.format_for(wanted).pixels.shape[2]

    def paint_patch(patch: Patch) -> np.ndarray:
        stays = ~grow(~patch.is_kept, FEATHER + 3)
        with progress.span(0, 0):
            return np.dstack(
                paint(replace(wanted, pixels=controls[patch.texels]), None, kept=Kept(patch.earlier, stays))
            )

    def turn(values: np.ndarray, matrices: np.ndarray) -> np.ndarray:
        maps = painter.turned(painter.split(values[:, channels:]), matrices) if with_maps else []
        return np.hstack([values[:, :channels], *maps])

    more = sum(each.pixels.shape[2] for each in painter.maps) * with_maps
    values = texels.atlas(coated(texels, scale, channels + more, paint_patch, turn))
    return [np.ascontiguousarray(values[..., :channels]), *(painter.split(values[..., channels:]) if with_maps else [])]
