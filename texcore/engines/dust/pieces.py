"""The connected pieces that the network takes for dust, with what it would cost to be wrong about each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...imaging import unet
from ...imaging.boxes import Box, expand, scaled, shape_of
from ...imaging.masks import Part, connected_parts, grown_by_square

Sample = Callable[[Box | tuple[np.ndarray, np.ndarray]], np.ndarray]  # a box or some points, as uint8 RGB

_EDGE, _RIM = -1.5, -5  # log-odds: where a piece ends, and where the pixel beyond it is still taken
_SAMPLES = 9  # of a piece's pixels, round which the picture is looked at
_RING = np.stack([each(np.arange(12) * np.pi / 6) for each in (np.sin, np.cos)], axis=1)
_CLEARANCE = 3  # pixels from a piece to its rings
_SPECK = 4e-6  # of the picture, and
_SPECK_PIXELS = 4  # at least: what is no larger does no harm
_CALM, _NIGHT = 7, 80  # levels of 255
_DOUBT = 3  # log-odds against what could be a star or a wire, which one tile is too small to rule out
_LONG, _STRAIGHT, _SLANT = 60, 0.02, 0.15  # of a wire: pixels, its bow and its slope


class Pieces(NamedTuple):
    parts: list[Part]  # in the reduced picture
    beliefs: np.ndarray  # log-odds
    sizes: np.ndarray  # doublings of the area beyond a speck's
    clutter: np.ndarray  # doublings of the surroundings' contrast beyond a calm one
    contrasts: np.ndarray  # levels by which it is lighter than them
    starlike: np.ndarray  # log-odds against a point of light in the dark, unless the picture is dusty elsewhere

    @staticmethod
    def of(logits: np.ndarray, read: Sample, shape: tuple[int, int], step: int) -> "Pieces":
        """The pieces in the log-odds of a picture of this shape, reduced by `step`."""
        parts = connected_parts(logits > _EDGE * unet.PER_LOGIT)
        beliefs, areas, radii = np.zeros((3, len(parts)))
        points = np.zeros((len(parts), _SAMPLES, 1, 2))
        for number, (box, mask) in enumerate(parts):
            values = logits[box][mask]
            beliefs[number] = (float(values.max()) + values.mean()) / 2 / unet.PER_LOGIT - _DOUBT * _is_wirelike(mask)
            areas[number] = len(values)
            radii[number] = _CLEARANCE + 0.7 * len(values) / max(mask.shape)
            chosen = np.arange(1, 2 * _SAMPLES, 2) * len(values) // (2 * _SAMPLES)
            points[number, :, 0] = np.argwhere(mask)[chosen] + np.array([box[0].start, box[1].start])
        places = np.concatenate([points, points + radii[:, None, None, None] * _RING], axis=2)
        places = ((places + 0.5) * step).astype(int).clip(0, np.subtract(shape, 1)).reshape(-1, 1 + len(_RING), 2)
        light = read((places[..., 0], places[..., 1]))[..., 1] if parts else places[..., 0]
        low, usual, high = np.percentile(light[:, 1:], (27, 50, 73), axis=1).reshape(3, -1, _SAMPLES)
        contrasts = (light[:, 0].reshape(usual.shape) - usual).mean(axis=1)
        return Pieces(
            parts,
            beliefs,
            np.log2(np.maximum(areas / max(_SPECK * logits.size, _SPECK_PIXELS), 1)),
            np.log2(np.maximum((high - low).mean(axis=1) / _CALM, 1)),
            contrasts,
            _DOUBT * ((contrasts > 0) & (usual.mean(axis=1) < _NIGHT) & (points.std(axis=1).max(axis=(1, 2)) < 3)),
        )


def _is_wirelike(mask: np.ndarray) -> bool:
    """Whether a piece is a long, slanting line. Hairs curl, and scratches follow the film."""
    if max(mask.shape) < _LONG or min(mask.shape) < _SLANT * max(mask.shape):
        return False
    across, along = np.sqrt(np.linalg.eigvalsh(np.cov(np.nonzero(mask))).clip(0))
    return bool(across < 1 + _STRAIGHT * along)


def at_full_size(part: Part, logits: np.ndarray, shape: tuple[int, int], step: int) -> Part:
    """A piece with its soft edge, which is wider round a thick one, in the picture that was reduced by `step`."""
    reach = 1 + np.count_nonzero(part.mask) // (5 * max(part.mask.shape))
    box = expand(part.box, reach, logits.shape)
    mask = grown_by_square(part.seen_in(box), reach) & (logits[box] > _RIM * unet.PER_LOGIT)
    box = expand(scaled(box, step), 0, shape)
    return Part(box, mask.repeat(step, axis=0).repeat(step, axis=1)[*map(slice, shape_of(box))])
