"""What `compact` and `expand` share: pixels as their engine sees them, and orientation fields."""

from typing import Annotated, NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from ..engines import inverse
from ..imaging.errors import InputError
from ..imaging.guides import LANES, Projection, Tone, fit_projection, project
from ..imaging.orientation import follow_strokes
from ..imaging.pixels import Picture, as_array, sample_of, size_text
from ..imaging.pyramids import blur, resize
from ..imaging.ranges import value_range
from .declaring import Parameter

_CONTROL_WEIGHT = 2.0
_WANDER_CELL = 16
_ALIKE_SHARE = 0.12  # of a compaction: what a flat colour may wander over

Strokes = Annotated[
    np.ndarray | None,
    Parameter(
        "Direction strokes", "A few lines drawn the way that the texture runs.", "picture", aligned=True, advanced=True
    ),
]
Orientation = Annotated[
    np.ndarray | None,
    Parameter(
        "Orientation", "Instead of strokes: each pixel's direction, in degrees anticlockwise from the right.", "hidden"
    ),
]


class Coding(NamedTuple):
    """A pixel is a guide of its colour, and then one byte for each channel of its control."""

    colour: Projection
    control: list[Projection]

    @staticmethod
    def fit(colours: np.ndarray, controls: np.ndarray, weight: float) -> "Coding":
        """From (count, channels) samples. `weight` is the control's deviation as a multiple of the colour's."""
        colour = fit_projection(colours)
        spread = max(np.sqrt((colours @ colour.forward).var(axis=0).sum()), 8)
        low, high = controls.min(axis=0), controls.max(axis=0)
        gain = min(
            weight * spread / max(np.sqrt(controls.var(axis=0).sum()), 1e-9), 250 / max((high - low).max(), 1e-9)
        )
        forward = np.eye(len(low), -(-len(low) // LANES) * LANES, dtype=np.float32) * np.float32(gain)
        offset = np.float32(128.5) - (low + high) / 2 @ forward
        parts = [slice(first, first + LANES) for first in range(0, len(offset), LANES)]
        return Coding(
            colour,
            [Projection(forward[:, part].copy(), offset[part].astype(np.float32), colour.backward) for part in parts],
        )

    def pixels(self, colours: np.ndarray | None, control: np.ndarray) -> np.ndarray:
        words = np.zeros((*control.shape[:2], 1 + len(self.control)), np.uint32)
        for word, (image, projection) in enumerate(
            [(colours, self.colour), *((control, each) for each in self.control)]
        ):
            if image is not None:
                words[..., word] = project(np.ascontiguousarray(image), projection).view(np.uint32)[..., 0]
        return words.view(np.uint8)


class Swatch:
    """A compaction, ready to paint with."""

    def __init__(self, texture: Picture, control: Picture) -> None:
        self.texture, self.control = texture, control
        self.colours, self.controls = texture.decode(texture.pixels), control.decode(control.pixels)
        everywhere = np.ones(texture.shape, bool)
        self.limits = value_range([(self.colours, everywhere)], texture.has_alpha)
        self.tone = Tone.of(texture, self.colours, everywhere)
        self.tone.compress(self.colours)
        colours, controls = (sample_of(each, everywhere, 20_000) for each in (self.colours, self.controls))
        centred = controls - controls.mean(axis=0, dtype=float)
        products = centred.T @ centred
        damping = (1e-3 * np.trace(products) + 1e-9) * np.eye(len(products))
        # How the colour follows the control, where the compaction has nothing for the control that is asked for.
        self.response = np.linalg.solve(products + damping, centred.T @ colours).astype(np.float32)
        self.response[:, texture.colours :] = 0
        self.coding = Coding.fit(colours - controls @ self.response, controls, _CONTROL_WEIGHT)
        self._examples = controls[:: len(controls) // 400 | 1]
        steps = np.abs(self.controls - np.roll(self.controls, (1, 1), (0, 1))).max(axis=2)
        self._softness = min(0.9 * float(np.ptp(controls, axis=0).max() / max(np.percentile(steps, 99.5), 1e-9)), 6)
        self._palettes: dict[str, inverse.Palette] = {}

    def pixels(self, colours: np.ndarray | None, control: np.ndarray) -> np.ndarray:
        """Colours are compared apart from what the control explains, so that a copy can go on where that drifts."""
        return self.coding.pixels(None if colours is None else colours - control @ self.response, control)

    def enlivened(self, control: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """A control of flat colours is made as soft and as varied as a real one, or it would use one place alone."""
        cells = control[::_WANDER_CELL, ::_WANDER_CELL]
        is_flat = (ndimage.maximum_filter(cells, (2, 2, 1)) == ndimage.minimum_filter(cells, (2, 2, 1))).all(axis=2)
        values, which = np.unique(cells[is_flat], axis=0, return_inverse=True)
        if is_flat.mean() < 0.1 or len(values) > 4096:
            return control
        distances = np.square(self._examples).sum(axis=1) - 2 * values @ self._examples.T
        alike = self._examples[np.argsort(distances, axis=1)[:, : int(len(self._examples) * _ALIKE_SHARE) + 1]]
        alike -= np.median(alike, axis=1, keepdims=True)
        wander = np.zeros(cells.shape, np.float32)
        wander[is_flat] = alike[which.ravel(), rng.integers(alike.shape[1], size=which.size)]
        soft = blur(control, self._softness) if self._softness >= 1 else control
        return soft + resize(wander, control.shape[:2], Image.Resampling.BICUBIC)

    def palette(self, method: str) -> inverse.Palette:
        if method not in self._palettes:
            self._palettes[method] = inverse.analyse_compaction(self.pixels(self.colours, self.controls), method)
        return self._palettes[method]


def as_control(pixels: np.ndarray, has_alpha: bool) -> np.ndarray:
    """A layer or a file as a control map to compact: without alpha, and with one channel if it is all grey."""
    colours = pixels[..., : pixels.shape[2] - has_alpha]
    return colours[..., :1] if (colours == colours[..., :1]).all() else colours


def given_angles(strokes: np.ndarray | None, orientation: np.ndarray | None, like: Picture) -> np.ndarray | None:
    if strokes is not None and orientation is not None:
        raise InputError("strokes and orientation both give the direction; give only one.")
    if orientation is not None:
        degrees = as_array(orientation, "orientation")
        if degrees.shape not in ((), like.shape) or not np.isfinite(degrees).all():
            raise InputError(
                f"orientation has shape {degrees.shape}; give a finite angle, or one for each pixel of {like.name} "
                f"({size_text(like.shape)})."
            )
        return np.broadcast_to(np.radians(-(degrees.astype(float) % 360)).astype(np.float32), like.shape)
    if strokes is None:
        return None
    drawing = Picture.of(strokes, "strokes")
    drawing.require_shape_of(like)
    drawing.require_finite()
    if (angles := follow_strokes(drawing.decode(drawing.pixels))) is None:
        raise InputError("strokes is blank; draw a few lines the way that the texture runs.")
    return angles
