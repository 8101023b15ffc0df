"""Which fill a mark that steers is for."""

from collections.abc import Iterable

from ..sources import Mark
from .gestures import Effect
from .scene import Scene
from .work import Work

_PROBES = 200  # along a line


def crossed_fills(scene: Scene, marks: Iterable[Mark]) -> set[int]:
    """The fills that the guide lines among these marks cross."""
    shares = [number / _PROBES for number in range(_PROBES + 1)]
    ends = [mark.points for mark in marks if mark.kind == "lines"]
    points = [(x0 + share * (x1 - x0), y0 + share * (y1 - y0)) for (x0, y0), (x1, y1) in ends for share in shares]
    return {fill for fill in map(scene.fill_at, points) if fill is not None}


def steered_fill(scene: Scene, work: Work, effect: Effect) -> int | None:
    """The fill that a guide line crosses, by itself or with the others. Any other mark is for the chosen one."""
    lines = [mark for mark in (effect.mark, effect.dropped) if mark and mark.kind == "lines"]
    if not lines or work.chosen not in scene.fills:
        return work.chosen
    crossed = crossed_fills(scene, lines) & work.fills
    if crossed and work.chosen not in crossed:
        return max(crossed)
    return work.chosen if work.chosen in crossed_fills(scene, [*lines, *work.steering]) else None
