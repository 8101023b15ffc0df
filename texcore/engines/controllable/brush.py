"""A compaction, ready to paint with: its exemplars, and a model of how its colours follow its control."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.matching.control_features import JointProjection, add_roughness
from ...imaging.matching.neighbourhoods import Exemplar, index_exemplar, smoothness_penalty
from ...imaging.pixels import sample_of
from ...imaging.pyramids import blur, blur_wrapped, halve_features
from .tracing import GRAIN, Tracer, shows_shapes

Method = Literal["optimize", "parallel"]

_NEIGHBOURHOOD_SIDES = {"parallel": 5, "optimize": 9}
SOFTNESS = 7  # pixels: the deviation by which a sketch is blurred, to be like a real control
_SOFTNESSES_ACROSS = 24  # a small compaction, whose materials would run together
_SMALLEST_HALVED = 31  # pixels, so that a coarser level has 16
_MOST_LEVELS = 3
_CONTRAST_EXPONENT = 0.25
_CONTROL_WEIGHT = 2.0
_SMALLEST_MIRRORED = 64
_MOST_LEAN = 0.2  # 1 is diagonal stripes
_TINT = 0.035  # by which the colours may differ from what the control explains
_SAME_COLOUR = 0.04
_LEAST_STRICTNESS = 0.15
_RIDGE = 1e-3
_FLAT_CELL = 16  # pixels
_LEAST_FLAT_SHARE = 0.1  # of a control that is taken to be painted
_MOST_FLAT_SHARE = 0.5  # of a compaction's control that is taken to be soft


class Level(NamedTuple):
    exemplar: Exemplar
    penalties: np.ndarray  # by position


class Brush:
    def __init__(self, colours: np.ndarray, controls: np.ndarray, *, colour_channels: int) -> None:
        """Take two (rows, columns, channels) float32 tiles. Channels beyond `colour_channels` are never shifted."""
        self.is_mirrored = min(colours.shape[:2]) >= _SMALLEST_MIRRORED and _has_no_slant(colours)
        if self.is_mirrored:  # twice as much to choose from, and it still tiles
            colours, controls = (np.hstack([picture, picture[:, ::-1]]) for picture in (colours, controls))
        self.colours = colours
        shapes, fine_controls = colours, controls
        self.tracer = Tracer(controls) if shows_shapes(controls, colours[..., :colour_channels]) else None
        if self.tracer:  # any other control names only the material
            shapes = blur_wrapped(colours, GRAIN, (True, True))
            softness = np.clip(min(colours.shape[:2]) / _SOFTNESSES_ACROSS, SOFTNESS / 2, SOFTNESS)
            controls = blur_wrapped(controls, softness, (True, True))
        self.controls = controls
        some_colours = sample_of(colours, count=20_000)
        some_controls = sample_of(controls, count=20_000)
        # (controls, channels): lets the colour follow the control where the compaction has nothing for that control.
        self.response = _ridge_regression(sample_of(fine_controls, count=20_000), sample_of(shapes, count=20_000))
        self.response[:, colour_channels:] = 0
        explained = controls @ self.response
        self.layers = np.dstack([colours, explained, _confidence(colours, explained)])  # what `render` copies
        residuals = some_colours - some_controls @ self.response
        self.strictness = _strictness(colours[..., :colour_channels], controls)
        weight = _CONTROL_WEIGHT * self.strictness
        self._projection = JointProjection.fit(residuals, some_controls, control_weight=weight)
        self._is_soft = _flat_share(controls, 4) < _MOST_FLAT_SHARE
        self._pyramids: dict[Method, list[Level]] = {}

    def features(self, colours: np.ndarray | None, control: np.ndarray) -> np.ndarray:
        """Return uint8 features. Colours omit what the control explains, so a copy can go on where that drifts."""
        features = self._projection.features(None if colours is None else colours - control @ self.response, control)
        if colours is not None:  # or a coarse level would set sharp pieces among blurred ones
            add_roughness(features)
        return features

    def pyramid(self, method: Method) -> list[Level]:
        """Return the indexed levels, the finest first. They are built when they are first needed."""
        if method not in self._pyramids:
            self._pyramids[method] = _index_pyramid(self.features(self.colours, self.controls), method)
        return self._pyramids[method]

    def is_sketch(self, control: np.ndarray) -> bool:
        """Whether a control is painted in flat colours, where the compaction's own is soft and varied."""
        return self._is_soft and _flat_share(control, _FLAT_CELL) >= _LEAST_FLAT_SHARE


def _ridge_regression(controls: np.ndarray, colours: np.ndarray) -> np.ndarray:
    centred = controls - controls.mean(axis=0, dtype=float)
    scatter = centred.T @ centred
    damping = (_RIDGE * np.trace(scatter) + 1e-9) * np.eye(len(scatter))
    return np.linalg.solve(scatter + damping, centred.T @ colours).astype(np.float32)


def _strictness(colours: np.ndarray, controls: np.ndarray) -> float:
    """How closely the control must be matched, up to 1.

    The smoothed colours of one even material vary only at random, and a shift makes up for them unseen.
    """
    if colours.shape != controls.shape or np.abs(blur(colours - controls, 12)).mean() > _SAME_COLOUR:
        return 1.0
    ratio = np.sqrt(controls.var(axis=(0, 1)).sum() / ((colours - controls).var(axis=(0, 1)).sum() + 1e-12))
    return float(np.clip(ratio, _LEAST_STRICTNESS, 1))


def _confidence(colours: np.ndarray, explained: np.ndarray) -> np.ndarray:
    """How much of a shift to make. At the border of two materials a soft control has the colour of neither."""
    unexplained = ndimage.gaussian_filter(colours - explained, 2, mode="wrap", axes=(0, 1))
    unexplained -= unexplained.mean(axis=(0, 1))
    tints = np.square(unexplained - unexplained.mean(axis=2, keepdims=True)).sum(axis=2)
    nearby = ndimage.gaussian_filter(tints, 3, mode="wrap")
    return np.asarray(1 / (1 + (nearby / np.float32(_TINT**2)) ** 2))


def _has_no_slant(colours: np.ndarray) -> bool:
    """Whether its lines lean as much to the left as to the right, so that a mirrored piece would not stand out."""
    light = colours.mean(axis=2)
    down, across = (ndimage.gaussian_filter(light, 1, order, mode="wrap") for order in ((1, 0), (0, 1)))
    energy = ndimage.uniform_filter(down**2 + across**2, 8, mode="wrap")
    lean = ndimage.uniform_filter(2 * down * across / (energy + np.float32(1e-12)), 48, mode="wrap")
    return bool(np.abs(lean).mean() < _MOST_LEAN)


def _flat_share(control: np.ndarray, step: int) -> float:
    cells = control[::step, ::step]
    is_flat = ndimage.maximum_filter(cells, (2, 2, 1)) == ndimage.minimum_filter(cells, (2, 2, 1))
    return float(is_flat.all(axis=2).mean())


def _index_pyramid(pixels: np.ndarray, method: Method) -> list[Level]:
    side = _NEIGHBOURHOOD_SIDES[method]
    disc = np.hypot(*(np.indices((side, side)) - side // 2)) <= side / 2 + 0.3
    pictures = [pixels]
    while min(pictures[-1].shape[:2]) >= _SMALLEST_HALVED and len(pictures) < _MOST_LEVELS:
        pictures.append(halve_features(pictures[-1]))
    levels = []
    for number, picture in enumerate(pictures):
        indexed = np.ones(picture.shape[:2], bool)
        indexed[1:] = 0 < number < len(pictures) - 1  # the finest and the coarsest level's trees are never asked
        exemplar = index_exemplar(picture, indexed, disc.astype(np.int16), wraps=True)
        levels.append(Level(exemplar, smoothness_penalty(exemplar, _CONTRAST_EXPONENT)))
    return levels
