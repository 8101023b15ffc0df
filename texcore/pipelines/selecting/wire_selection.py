"""Which wires are meant: those that the network is sure of, or those under strokes and between dabs."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import combinations

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from ...engines import wires
from ...files import notices
from ...imaging.appearance import Appearance
from ...imaging.boxes import Box, bounding_box, box_around, expand, shape_of, union, whole
from ...imaging.curves import evenly_spaced, prolonged
from ...imaging.masks import Mask, Part, grow
from ...imaging.pixels import Picture
from ...runtime import progress
from ...runtime.errors import InputError
from .finds import reviewed
from .wire_marks import Dab, Stroke, strokes_and_dabs

_SLOP = 0.008  # of the picture's longer side: by how much a hand may miss
_LEAST_SLOP = 6  # pixels
_WIDEST = 0.03  # of the picture's longer side
_COVERED = 0.6  # of a wire, by its stroke or by another find of it
_SERVED = 0.98  # of a stroke, by the wires that the network saw
_LENGTHS = 3  # of a stroke's width: a wire that leaves it sooner only crosses it
_ABREAST = 8  # the most lines along one guide
_MOST_UNSEEN = 0.3  # of a line between dabs
_CONTEXT = 100  # pixels round the marks that the network sees, at least
_MOST_SECTIONS = 1200
_SHORTEST = 0.06, 0.12  # of the picture's longer side: a marked wire, and one that is found unaided
_LONG = 0.7  # of it too: no wire is likelier for being longer than that
_CONTRAST = 1.5  # log-odds for each unit of a line's evidence
_LIKELY, _SURE = 1.5, 3.1  # log-odds: a likely wire is taken unaided only in a picture that has a sure one

_Pair = tuple[Dab, Dab]


def wires_in(picture: Picture, rough_mask: object, margin: int, *, unaided: bool) -> np.ndarray:
    """A boolean mask of the wires that the rough mask points at, if there is one, and of those found `unaided`."""
    rough = None if rough_mask is None else Mask.of(rough_mask, "rough_mask", picture.shape).values
    picture.require_finite()

    def search() -> list[Part]:
        searcher = _Searcher(Appearance.of(picture))
        found = [] if rough is None else searcher.marked(rough)
        found += searcher.unaided() if unaided else []
        return _separate(found, margin, picture.shape)

    return reviewed(picture, search, ("wires", rough, margin, unaided), clicks_add=False)


class _Searcher:
    def __init__(self, appearance: Appearance) -> None:
        self._appearance = appearance
        self._shape = appearance.picture.shape
        self._slop = max(_SLOP * max(self._shape), _LEAST_SLOP)
        self._widest = max(_WIDEST * max(self._shape), 8)

    def unaided(self) -> list[wires.Wire]:
        traces = [trace for trace in self._traces(whole(self._shape), _SHORTEST[1]) if self._odds(trace) > 0]
        found = [self._measured(trace) for trace in traces]
        odds = [self._odds(trace) + _CONTRAST * wire.evidence for trace, wire in zip(traces, found, strict=True)]
        if max(odds, default=0) < _SURE:
            return []
        return [wire for wire, each in zip(found, odds, strict=True) if each > _LIKELY]

    def _odds(self, trace: wires.Trace) -> float:
        """The log-odds that a trace is a wire. Twigs, joints and ledges fool the network, but are short."""
        return trace.belief + math.log2(min(len(trace.curve) / max(self._shape), _LONG))

    def marked(self, rough: np.ndarray) -> list[wires.Wire]:
        """The wires at the marks. Marks with none are an error only if all are."""
        strokes, dabs = strokes_and_dabs(rough, self._slop)
        with progress.span(0, 0.5):
            traces = self._traces(self._surroundings(rough, dabs), _SHORTEST[0])
        found, idle = [], []
        with progress.span(0.5, 1):
            for stroke in progress.steps(strokes):
                found += (along := self._under(stroke, traces))
                idle += [] if along else [_place("along the stroke", stroke.middle)]
            found += self._between(dabs, traces, found)
        where = "from the dab" if len(dabs) > 1 else "from the lone dab"
        idle += [_place(where, dab.centre) for dab in dabs if not self._is_served(dab, found)]
        if not found:
            raise InputError(
                f"no wire was found {idle[0]} (rough_mask); draw closely along it, or put a dab on each of its ends."
            )
        if idle:
            notices.warn(f"no wire was found {', nor '.join(idle)}.")
        return found

    def _surroundings(self, rough: np.ndarray, dabs: list[Dab]) -> Box:
        box = bounding_box(rough)
        assert box
        sag = wires.DEEPEST_SAG * max(shape_of(box)) * (len(dabs) > 1)
        return expand(box, int(max(_SHORTEST[0] * max(self._shape), _CONTEXT, sag)), self._shape)

    def _traces(self, window: Box, share: float) -> list[wires.Trace]:
        pixels = self._appearance.picture.pixels
        shortest = max(share * max(self._shape), 30)
        return wires.find_wires(lambda box: self._appearance.bytes(pixels[box]), window, max(self._shape), shortest)

    def _colours_at(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        height, width = self._shape
        return self._appearance.floats(
            self._appearance.picture.pixels[rows.clip(0, height - 1), columns.clip(0, width - 1)]
        )

    def _measured(self, trace: wires.Trace) -> wires.Wire:
        """The wire at full resolution. If the network saw it reduced, its contrast says where it is exactly."""
        widths = max(trace.width - 2 * trace.error, 1), 1.5 * trace.width
        lines = wires.follow(self._colours_at, trace.curve, 1 + 1.5 * trace.error, widths, most=1)
        if lines and trace.error > 1:
            return lines[0]
        strip = wires.Strip.along(trace.curve, min(len(trace.curve), _MOST_SECTIONS))
        wire = wires.wire_along(strip, self._colours_at, trace.width)
        return wire._replace(evidence=lines[0].evidence) if lines else wire

    def _under(self, stroke: Stroke, traces: list[wires.Trace]) -> list[wires.Wire]:
        """The traces that the stroke covers. Where there are none, the clearest line, which it may miss by a little."""
        offers = [(piece, self._measured(piece)) for trace in traces for piece in self._covered(trace, stroke)]
        found = [wire for piece, wire in offers if wire.evidence or piece.belief > _LIKELY]
        for guide in progress.steps(stroke.guides):
            reach = guide.corridor + self._slop
            samples = guide.curve[:: int(reach)]
            is_near = np.any([_gaps(samples, wire.middle) < 1.5 * reach for wire in found], axis=0)
            if np.mean(is_near) < _SERVED:
                lines = wires.follow(self._colours_at, guide.curve, reach, (1, min(self._widest, 2 * reach)), _ABREAST)
                found += lines[:1] + [line for line in lines[1:] if _is_in(stroke.area, line.middle).mean() > _COVERED]
        return found

    def _covered(self, trace: wires.Trace, stroke: Stroke) -> Iterator[wires.Trace]:
        """The stretches of a trace that run along within a stroke."""
        is_in = _is_in(stroke.area, trace.curve)
        is_near = ndimage.maximum_filter1d(is_in, 2 * int(self._slop) + 1)
        width = 2 * (min((guide.corridor for guide in stroke.guides), default=np.inf) + self._slop)
        for [stretch] in ndimage.find_objects(ndimage.label(is_near)[0]):
            piece = trace._replace(curve=trace.curve[stretch])
            is_whole = is_near.all() and trace.belief > _LIKELY
            is_along = len(piece.curve) > _LENGTHS * width or is_whole or self._odds(piece) > _LIKELY
            if is_along and is_in[stretch].mean() > _COVERED:
                yield piece

    def _is_served(self, dab: Dab, found: list[wires.Wire]) -> bool:
        return any(_gaps(np.array([dab.centre]), wire.middle)[0] <= dab.radius + 2 * self._slop for wire in found)

    def _between(self, dabs: list[Dab], traces: list[wires.Trace], known: list[wires.Wire]) -> list[wires.Wire]:
        """The wires between dabs. Far pairs come first, so that a dab in the middle of a wire is passed.

        A line with gaps comes last and for near pairs first, or it could leap from one wire to another.
        """
        pairs = sorted(combinations(dabs, 2), key=lambda pair: math.dist(pair[0].centre, pair[1].centre))
        followed = cache(self._followed_between)
        found: list[wires.Wire] = []
        rounds: list[tuple[int, Callable[[_Pair], list[wires.Wire]]]] = [
            (-1, lambda pair: self._traced_between(pair, traces)),
            (-1, lambda pair: [wire for wire in followed(pair) if not wire.unseen]),
            (1, lambda pair: [wire for wire in followed(pair) if wire.unseen < _MOST_UNSEEN]),
        ]
        for order, join in progress.steps(rounds):
            for pair in progress.steps(pairs[::order]):
                if not all(self._is_served(dab, known + found) for dab in pair):
                    found += join(pair)
        return found

    def _traced_between(self, pair: _Pair, traces: list[wires.Trace]) -> list[wires.Wire]:
        """The part of the trace that passes both dabs most closely, if any does."""

        def miss(trace: wires.Trace) -> float:
            return max(float(_gaps(np.array([dab.centre]), trace.curve)[0]) - dab.radius for dab in pair)

        best = min(traces, key=miss, default=None)
        if best is None or miss(best) > self._slop / 2:
            return []
        is_near = [np.hypot(*(best.curve - dab.centre).T) <= 1.5 * dab.radius + self._slop for dab in pair]
        first, *_, last = np.flatnonzero(np.any(is_near, axis=0))
        return [self._measured(best._replace(curve=best.curve[first : last + 1]))]

    def _followed_between(self, pair: _Pair) -> list[wires.Wire]:
        radius = max(dab.radius for dab in pair)
        width = min(self._widest, 2 * (radius + self._slop))
        ends = np.array([dab.centre for dab in pair])
        guides, corridor = wires.sagging_guides(self._colours_at, ends, radius + self._slop / 2, width)
        offers = []
        for guide in progress.steps(guides):
            through_dabs = prolonged(evenly_spaced(guide), int(1.5 * radius) + 2)
            offers += wires.follow(self._colours_at, through_dabs, corridor + width / 4, (1, width), most=1)
        return sorted(offers, key=lambda wire: wire.evidence)[-1:]


def _place(where: str, point: tuple[float, ...]) -> str:
    return f"{where} at row {point[0]:.0f}, column {point[1]:.0f}"


def _gaps(points: np.ndarray, curve: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.norm(points[:, None] - curve, axis=2).min(axis=1))


def _is_in(area: Part, points: np.ndarray) -> np.ndarray:
    places = np.rint(points).astype(int) - [side.start for side in area.box]
    nearest = places.clip(0, np.subtract(area.mask.shape, 1))
    return np.asarray(area.mask[*nearest.T] & (places == nearest).all(axis=1))


def _separate(found: list[wires.Wire], margin: int, shape: tuple[int, int]) -> list[Part]:
    """A mask of each wire. One that was found again, at another size or by a stroke, joins the longer find."""
    parts: list[Part] = []
    for wire in sorted(found, key=lambda wire: -math.dist(*wire.middle[[0, -1]])):
        part = _drawn(wire, margin, shape)
        for number, other in enumerate(parts):
            if _is_in(other, wire.middle).mean() > _COVERED:
                box = union(part.box, other.box)
                parts[number] = Part(box, part.seen_in(box) | other.seen_in(box))
                break
        else:
            parts.append(part)
    return [part for part in parts if part.mask.any()]


def _drawn(wire: wires.Wire, margin: int, shape: tuple[int, int]) -> Part:
    outline = np.rint(np.vstack([wire.left, wire.right[::-1]])).astype(int)
    box = expand(box_around(outline.clip(0, np.subtract(shape, 1)).tolist()), margin, shape)
    canvas = Image.new("1", shape_of(box)[::-1])
    ImageDraw.Draw(canvas).polygon((outline - [side.start for side in box])[:, ::-1].ravel().tolist(), fill=1)
    return Part(box, grow(np.asarray(canvas.convert("L")) > 0, margin))
