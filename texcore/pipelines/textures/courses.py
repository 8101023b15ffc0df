"""A sample of planks or tiles, cut along its outermost joints and levelled, so that it holds whole courses."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ...imaging.analysis.joints import Joints, find_joints
from ...imaging.analysis.lattices import Lattice
from ...imaging.boxes import Wrap
from .sample_sets import SampleSet

_ALIKE = 0.12  # courses that differ by no more than this share are made equal
# Beside that of stretching one side as much. A plank may well be wider, where a square tile may not.
_SCALE_COST = 0.1
_CHANGE_COSTS = {"planks": 2.0, "tiles": 0.2}
_LEAST_STRETCH = 0.6
_SHORTER_COST = 0.15  # of using half as many unequal courses, beside the logarithm of a stretch
_IN_STEP = 1.5  # pixels


class _Side(NamedTuple):
    """One axis of the new sample."""

    places: np.ndarray  # for each of its rows, the old sample's
    period: int = 0  # if it has joints
    spare: int = 0  # a row of each period that is far from them


class Courses(NamedTuple):
    joints: tuple[Joints | None, Joints | None]  # across each axis
    shape: tuple[int, int]  # of the sample

    @staticmethod
    def of(given: SampleSet) -> "Courses | None":
        if len(given.usable) > 1 or not given.usable[0].all():
            return None
        rows, columns = given.usable[0].shape
        planes = [given.features[:rows, :columns, 0]]
        if heights := given.heights:  # which show joints that the colours hide
            planes.insert(0, heights[0].decode(heights[0].pixels[..., 0]) * 255)
        for plane in planes:
            if any(joints := (find_joints(plane, 0), find_joints(plane, 1))):
                return Courses(joints, (rows, columns))
        return None

    def as_they_lie(self) -> Lattice | None:
        """The sample's lattice, if its joints go on evenly across the joins as it is."""
        periods = [0.0, 0.0]
        for axis, joints in enumerate(self.joints):
            if joints:
                periods[axis] = self.shape[axis] / max(round(self.shape[axis] / np.diff(joints.places).mean()), 1)
                strays = joints.places - periods[axis] * np.arange(len(joints.places))
                if joints.tilt or len(strays) < 3 or np.ptp(strays) > 2 * _IN_STEP:
                    return None
        return _lattice(periods)

    def as_tile(self, given: SampleSet) -> tuple[SampleSet, Lattice]:
        """The sample at its old size, with a joint on each join that runs along any."""
        spans = [joints.places[-1] - joints.places[0] if joints else 0 for joints in self.joints]
        choices = [
            _runs(joints.places, length) if joints else [length]
            for joints, length in zip(self.joints, self.shape, strict=True)
        ]

        change_cost = _CHANGE_COSTS["tiles" if all(self.joints) else "planks"]

        def distortion(lengths: tuple[float, ...]) -> float:
            """Square tiles should stay square, and no course should come twice or be left out without need."""
            down, across = np.log(np.divide(self.shape, lengths))
            changes = sum(abs(np.log(length / span)) for length, span in zip(lengths, spans, strict=True) if span)
            return float(
                abs(down - across) * (1 + abs(down - across)) ** 2
                + _SCALE_COST * abs(down + across)
                + change_cost * changes
            )

        sides = [
            _Side(joints.places[0] + (np.arange(length) + 0.5) * run / length % span, length)
            if joints
            else _Side(np.arange(length))
            for joints, length, span, run in zip(
                self.joints, self.shape, spans, min(product(*choices), key=distortion), strict=True
            )
        ]
        return self._resampled(given, sides), _lattice([side.period for side in sides])

    def shift_of_tile(self, wrap: Wrap) -> tuple[int, int]:
        """The roll that takes the joints off the joins of `as_tile`, where a program's filtering would thin them."""
        down, across = (
            int(np.diff(joints.places).min() / 2) if joints and wraps else 0
            for joints, wraps in zip(self.joints, wrap, strict=True)
        )
        return down, across

    def as_sample(self, given: SampleSet, shape: tuple[int, int], wrap: Wrap) -> "Laid | None":
        """The sample with periods of whole pixels, and continued round its cuts. None if no course fits the shape."""
        sides = []
        for joints, own, length, wraps in zip(self.joints, self.shape, shape, wrap, strict=True):
            side = _Side(np.arange(own)) if joints is None else _evened(joints.places, length * wraps)
            if side is None:
                return None
            sides.append(side)
        rows, columns = (
            -(-length // side.period) * side.period if side.period and wraps else length
            for side, length, wraps in zip(sides, shape, wrap, strict=True)
        )
        return Laid(self._resampled(given, sides), _lattice([side.period for side in sides]), (rows, columns), sides)

    def _resampled(self, given: SampleSet, sides: list[_Side]) -> SampleSet:
        y, x = np.meshgrid(sides[0].places, sides[1].places, indexing="ij", sparse=True)
        down, across = (joints.tilt if joints else 0 for joints in self.joints)
        places = np.broadcast_arrays(y + down * (x - self.shape[1] / 2), x + across * (y - self.shape[0] / 2))
        return given.read_at(np.stack(places, axis=-1))


class Laid(NamedTuple):
    """What to grow a texture of courses from, and at what size: whole periods may be a few pixels too many."""

    given: SampleSet
    lattice: Lattice
    shape: tuple[int, int]
    sides: list[_Side]

    def trimmed(self, origins: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
        """The origins without their surplus rows and columns, each of which is taken from within another course."""
        for axis, side in enumerate(self.sides):
            if surplus := origins.shape[axis] - shape[axis]:
                first = (side.spare - origins[0, 0, axis]) % side.period
                origins = np.delete(origins, first + side.period * np.arange(surplus), axis)
        return np.ascontiguousarray(origins)


def _runs(joints: np.ndarray, length: int) -> list[float]:
    """The lengths of whole courses from the first joint on, which begin again after the last."""
    span = joints[-1] - joints[0]
    runs = (joints[1:] - joints[0] + span * np.arange(int(length / span) + 1)[:, None]).ravel()
    return [run for run in runs.tolist() if run > span / 2]


def _evened(joints: np.ndarray, tile: int) -> _Side | None:
    """The side for joints at these places, with periods that nearly fill a `tile` unless that is 0.

    Equal courses may stand for each other. Unequal ones keep their order, so the period is a run of them.
    """
    widths = np.diff(joints)
    spare = int(widths[0] / 2)
    if np.abs(widths / widths.mean() - 1).max() > _ALIKE:
        spans = joints[1:] - joints[0]
        stretches = tile / np.maximum(np.rint(tile / spans), 1) / spans if tile else np.ones(len(spans))
        last = (np.abs(np.log(stretches)) - _SHORTER_COST * np.log2(spans)).argmin() + 1
        joints = joints[[0, last]]
    width = np.diff(joints).mean()
    period = -(-tile // max(round(tile / width), 1)) if tile else round(width)
    if period < _LEAST_STRETCH * width:
        return None
    count = len(joints) - 1
    rows = np.arange(max(count * 3 // 2, 2) * period + period // 2) % (
        count * period
    )  # so that a patch fits in every phase
    return _Side(np.interp(rows + 0.5, period * np.arange(count + 1), joints), period, int(spare * period / width))


def _lattice(periods: list[float] | list[int]) -> Lattice:
    return Lattice(np.array([np.eye(2)[axis] / period for axis, period in enumerate(periods) if period]), 1.0)
