"""The features of a texture together with its control map: LANES bytes of colour, then a byte for each control."""

from typing import NamedTuple

import numpy as np

from ..contrast import roughness
from .features import COLOUR_LANES, LANES, NEUTRAL, Projection, fit_projection, project

_LEAST_DEVIATION = 8  # of the colour features, so that a flat texture still gives its control some weight
_CONTROL_SPAN = 250
_ROUGHNESS_GAIN = 5  # so that it varies about as much as the colours


class JointProjection(NamedTuple):
    colour: Projection
    controls: list[Projection]  # each fills LANES bytes, with as many of the control's channels

    @staticmethod
    def fit(colours: np.ndarray, controls: np.ndarray, *, control_weight: float) -> "JointProjection":
        """Fit to (count, channels) samples. `control_weight` is the control's deviation over the colour's."""
        colour = fit_projection(colours)
        colour_deviation = max(np.sqrt((colours @ colour.forward).var(axis=0).sum()), _LEAST_DEVIATION)
        control_deviation = max(np.sqrt(controls.var(axis=0).sum()), 1e-9)
        low, high = controls.min(axis=0), controls.max(axis=0)
        most_gain = _CONTROL_SPAN / max((high - low).max(), 1e-9)
        gain = min(control_weight * colour_deviation / control_deviation, most_gain)

        lanes = -(-len(low) // LANES) * LANES
        forward = np.eye(len(low), lanes, dtype=np.float32) * np.float32(gain)
        offset = np.float32(NEUTRAL + 0.5) - (low + high) / 2 @ forward
        words = [slice(first, first + LANES) for first in range(0, lanes, LANES)]
        parts = [
            Projection(forward[:, word].copy(), offset[word].astype(np.float32), colour.backward) for word in words
        ]
        return JointProjection(colour, parts)

    def features(self, colours: np.ndarray | None, control: np.ndarray) -> np.ndarray:
        """Return (rows, columns, bytes) uint8 features of float32 images. Without `colours`, their bytes are zero."""
        words = np.zeros((*control.shape[:2], 1 + len(self.controls)), np.uint32)
        if colours is not None:
            words[..., 0] = _as_words(colours, self.colour)
        for word, projection in enumerate(self.controls, 1):
            words[..., word] = _as_words(control, projection)
        return words.view(np.uint8)


def add_roughness(features: np.ndarray) -> None:
    """Put the size of the finest detail in the spare lane. A mean of pixels loses that detail, but keeps this."""
    light = features[..., 0].astype(np.float32)
    features[..., COLOUR_LANES] = np.minimum(_ROUGHNESS_GAIN * roughness(light), 255)


def _as_words(image: np.ndarray, projection: Projection) -> np.ndarray:
    return project(np.ascontiguousarray(image), projection).view(np.uint32)[..., 0]
