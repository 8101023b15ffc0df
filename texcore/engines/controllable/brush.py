"""A compaction, ready to paint with: its exemplars, and a model of how its colours follow its control."""

from typing import Literal, NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from ...imaging.control_features import JointProjection
from ...imaging.neighbourhoods import Exemplar, index_exemplar, smoothness_penalty
from ...imaging.pixels import sample_of
from ...imaging.pyramids import blur, halve_features, resize

Method = Literal["optimize", "parallel"]

_NEIGHBOURHOOD_SIDES = {"parallel": 5, "optimize": 9}
_SMALLEST_SIDE = 16
_MOST_LEVELS = 4
_CONTRAST_EXPONENT = 0.25
_CONTROL_WEIGHT = 2.0
_RIDGE = 1e-3
_JITTER_CELL = 16  # pixels
_JITTER_SHARE = 0.12  # of the compaction: what a flat colour may range over
_LEAST_FLAT_SHARE = 0.1  # of a control that is taken to be painted
_MOST_FLAT_COLOURS = 4096
_MOST_SOFTNESS = 6  # pixels


class Level(NamedTuple):
    exemplar: Exemplar
    penalties: np.ndarray  # by position


class Brush:
    def __init__(self, colours: np.ndarray, controls: np.ndarray, *, colour_channels: int) -> None:
        """Both are (rows, columns, channels) float32, and tile. Channels beyond `colour_channels` are never shifted."""
        self.colours = colours
        self.controls = controls
        some_colours = sample_of(colours, count=20_000)
        some_controls = sample_of(controls, count=20_000)
        # (controls, channels): lets the colour follow the control where the compaction has nothing for that control.
        self.response = _ridge_regression(some_controls, some_colours)
        self.response[:, colour_channels:] = 0
        residuals = some_colours - some_controls @ self.response
        self._projection = JointProjection.fit(residuals, some_controls, control_weight=_CONTROL_WEIGHT)
        self._examples = some_controls[:: len(some_controls) // 400 | 1]
        self._softness = _edge_width(controls, control_span=np.ptp(some_controls, axis=0).max())
        self._pyramids: dict[Method, list[Level]] = {}

    def features(self, colours: np.ndarray | None, control: np.ndarray) -> np.ndarray:
        """Colours are compared apart from what the control explains, so that a copy can go on where that drifts."""
        return self._projection.features(None if colours is None else colours - control @ self.response, control)

    def pyramid(self, method: Method) -> list[Level]:
        """The finest level first. It is built when it is first needed."""
        if method not in self._pyramids:
            self._pyramids[method] = _index_pyramid(self.features(self.colours, self.controls), method)
        return self._pyramids[method]

    def jittered(self, control: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """A control of flat colours is made as soft and as varied as a real one, or it would use one place alone."""
        cells = control[::_JITTER_CELL, ::_JITTER_CELL]
        is_flat = (ndimage.maximum_filter(cells, (2, 2, 1)) == ndimage.minimum_filter(cells, (2, 2, 1))).all(axis=2)
        flat_colours, colour_of = np.unique(cells[is_flat], axis=0, return_inverse=True)
        if is_flat.mean() < _LEAST_FLAT_SHARE or len(flat_colours) > _MOST_FLAT_COLOURS:
            return control
        ranking = np.square(self._examples).sum(axis=1) - 2 * flat_colours @ self._examples.T  # as by distance
        count = int(len(self._examples) * _JITTER_SHARE) + 1
        deviations = self._examples[np.argsort(ranking, axis=1)[:, :count]]
        deviations -= np.median(deviations, axis=1, keepdims=True)
        jitter = np.zeros(cells.shape, np.float32)
        jitter[is_flat] = deviations[colour_of.ravel(), rng.integers(count, size=colour_of.size)]
        soft = blur(control, self._softness) if self._softness >= 1 else control
        return soft + resize(jitter, control.shape[:2], Image.Resampling.BICUBIC)


def _ridge_regression(controls: np.ndarray, colours: np.ndarray) -> np.ndarray:
    centred = controls - controls.mean(axis=0, dtype=float)
    scatter = centred.T @ centred
    damping = (_RIDGE * np.trace(scatter) + 1e-9) * np.eye(len(scatter))
    return np.linalg.solve(scatter + damping, centred.T @ colours).astype(np.float32)


def _edge_width(controls: np.ndarray, control_span: np.floating) -> float:
    """About how many pixels the control's steepest edges would take to cross its whole range."""
    steps = np.abs(controls - np.roll(controls, (1, 1), (0, 1))).max(axis=2)
    return min(0.9 * float(control_span / max(np.percentile(steps, 99.5), 1e-9)), _MOST_SOFTNESS)


def _index_pyramid(pixels: np.ndarray, method: Method) -> list[Level]:
    side = _NEIGHBOURHOOD_SIDES[method]
    disc = np.hypot(*(np.indices((side, side)) - side // 2)) <= side / 2 + 0.3
    levels: list[Level] = []
    while not levels or (min(pixels.shape[:2]) >= _SMALLEST_SIDE and len(levels) < _MOST_LEVELS):
        exemplar = index_exemplar(pixels, np.ones(pixels.shape[:2], bool), disc.astype(np.int16), wraps=True)
        levels.append(Level(exemplar, smoothness_penalty(exemplar, _CONTRAST_EXPONENT)))
        pixels = halve_features(pixels)
    return levels
