"""The smoothest way through a strip's ridges, by dynamic programming over offsets and slopes."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from ...runtime import progress
from ...runtime.threads import parallel_map
from .ridges import Scale, evidence, faintest_in, offsets_of, reductions
from .strip import Reader, Strip, smoothed
from .widths import Wire, body_of, wire_along

_SECTIONS = 12  # to a stretch, over which they are averaged: texture cancels out, and a wire does not
_STRETCHES = (3, 48)
_STRETCH_PIXELS = 20
_STEEPEST = 0.3  # against the guide
_MOST_SLOPES = 10  # each way
_SHARPEST = 2  # samples by which the slope may change from one stretch to the next
_BENDING = 0.25  # what one such sample costs
_STRAYING = 0.25  # what it costs to be at the edge of the corridor
_LEAST_EVIDENCE = 0.47
_CLUTTER_EVIDENCE = 1.5  # the evidence that clutter may add up to by chance, which matters in a short strip
_FURTHER_WIRE = 0.55  # of the first wire's evidence, for another beside it
_WANDERING = 0.3  # of a wire's width


class _Field(NamedTuple):
    """The evidence for wires of one width."""

    scale: Scale
    offsets: np.ndarray
    gains: np.ndarray  # (stretches, slopes, offsets), by the offset at which a stretch ends


class _Path(NamedTuple):
    score: float  # the mean evidence, less the costs
    width: float
    offsets: np.ndarray  # at the ends of the stretches
    gains: np.ndarray  # of each stretch


def follow(read: Reader, guide: np.ndarray, corridor: float, widths: tuple[float, float], most: int) -> list[Wire]:
    """The clearest wire between two widths and within `corridor` pixels of a smooth curve, and then those beside it."""
    narrowest, widest = widths
    stretches = int(np.clip(len(guide) / _STRETCH_PIXELS, *_STRETCHES))
    strip = Strip.along(guide, stretches * _SECTIONS)
    reach = int(corridor + 1.5 * widest) + 4
    fields = _fields(strip.sections(read, reach), len(guide) / stretches, corridor, widest)
    fields = [field for field in fields if field.scale.width > 0.7 * narrowest]
    progress.report(0.6)
    wires: list[Wire] = []
    while fields and len(wires) < most:
        progress.poll()
        path = max(map(_best_path, fields), key=lambda each: each.score)
        beside_first = _FURTHER_WIRE * wires[0].evidence if wires else 0
        if path.score < max(_LEAST_EVIDENCE + _CLUTTER_EVIDENCE / stretches, beside_first):
            break
        path = _with_its_body(path, strip, read, widest)
        wire = wire_along(_along(strip, path), read, max(path.width, narrowest))
        wires.append(wire._replace(evidence=path.score, unseen=float(np.mean(path.gains < _LEAST_EVIDENCE / 2))))
        fields = [field for field in fields if len(wires) > 1 or 0.4 <= field.scale.width / path.width <= 2.5]
        for field in fields:
            _take_out(field, path)
    return wires


def _fields(sections: np.ndarray, stretch_pixels: float, corridor: float, widest: float) -> list[_Field]:
    reach = sections.shape[1] // 2
    faintest = faintest_in(sections)
    backgrounds = np.median(sections.reshape(-1, _SECTIONS * sections.shape[1], 3), axis=1)

    def at_one_step(reduction: tuple[np.ndarray, list[Scale]]) -> list[_Field]:
        reduced, scales = reduction
        most = int(np.clip(np.ceil(_STEEPEST * stretch_pixels / scales[0].step), 1, _MOST_SLOPES))
        means = _sheared_means(reduced, most)
        fields = []
        for scale in scales:
            offsets = offsets_of(scale, reduced.shape[1], reach)
            within = np.abs(offsets) <= max(corridor, scale.step)
            gains = evidence(means, backgrounds, scale.samples, faintest) - _STRAYING * np.square(offsets / corridor)
            fields.append(_Field(scale, offsets[within], gains[..., within]))
        return fields

    return [field for some in parallel_map(at_one_step, reductions(sections, widest)) for field in some]


def _sheared_means(sections: np.ndarray, most: int) -> np.ndarray:
    """Each stretch's mean along lines that rise by -most to most samples, as (stretches, 3, slopes, across)."""
    across = sections.shape[1]
    padded = np.pad(sections, ((0, 0), (most, most + 1), (0, 0)), "edge")
    padded = padded.reshape(-1, _SECTIONS, padded.shape[1], 3).transpose(1, 0, 3, 2).copy()
    means = np.zeros((padded.shape[1], 3, 2 * most + 1, across), np.float32)
    for slope in range(-most, most + 1):
        for number, section in enumerate(padded):
            start = most - round(slope * (1 - (number + 0.5) / _SECTIONS))
            means[:, :, slope + most] += section[..., start : start + across]
    return means / _SECTIONS


def _best_path(field: _Field) -> _Path:
    stretches, slopes, across = field.gains.shape
    most = slopes // 2
    turns = np.arange(-_SHARPEST, _SHARPEST + 1)
    costs = (_BENDING * np.abs(turns) ** 1.5)[:, None, None]
    # For each turn, slope and offset: where in `totals` the stretch before ended.
    before = (np.arange(slopes) + turns[:, None] + _SHARPEST)[..., None] * (across + 2 * most)
    before = before + np.arange(across) + (2 * most - np.arange(slopes))[:, None]
    totals = np.full((slopes + 2 * _SHARPEST, across + 2 * most), -np.inf)
    current = totals[_SHARPEST:-_SHARPEST, most:-most]
    current[...] = field.gains[0]
    choices = []
    for gains in field.gains[1:]:
        options = totals.take(before) - costs
        choices.append(options.argmax(axis=0))
        current[...] = options.max(axis=0) + gains
    slope, offset = (int(each) for each in np.unravel_index(current.argmax(), current.shape))
    ends, rises = [offset], [slope]
    for choice in reversed(choices):
        slope, offset = slope + turns[choice[slope, offset]], offset - (slope - most)
        ends.append(offset)
        rises.append(slope)
    gains = field.gains[range(stretches), rises[::-1], ends[::-1]]
    ends.append(offset - (slope - most))
    offsets = field.offsets[0] + field.scale.step * np.array(ends[::-1])
    return _Path(float(current.max()) / stretches, field.scale.width, offsets, gains)


def _with_its_body(path: _Path, strip: Strip, read: Reader, widest: float) -> _Path:
    """The path, centred on the whole wire. A thick cable is stiff, though its light and shade wander sideways."""
    shift, width = body_of(_along(strip, path), read, path.width, widest)
    knots = np.arange(len(path.offsets))
    stiff = Polynomial.fit(knots, path.offsets, min(len(knots) // 4, 4))(knots)
    is_stiff = np.percentile(np.abs(stiff - path.offsets), 85) < _WANDERING * width
    return path._replace(width=width, offsets=(stiff if is_stiff else path.offsets) + shift)


def _along(strip: Strip, path: _Path) -> Strip:
    offsets = np.interp((np.arange(len(strip.centres)) + 0.5) / _SECTIONS, np.arange(len(path.offsets)), path.offsets)
    return Strip(strip.beside(smoothed(offsets, 0.7 * _SECTIONS)), strip.normals)


def _take_out(field: _Field, path: _Path) -> None:
    is_taken = np.abs(field.offsets - path.offsets[1:, None]) <= (path.width + field.scale.width) / 2 + 1
    np.minimum(field.gains, 0, out=field.gains, where=is_taken[:, None])
