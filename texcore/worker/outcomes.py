"""What a request comes to: one result or several variations, from a single run or from a preview's steps."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..imaging.appearance import Appearance
from ..imaging.pixels import Picture
from ..imaging.pyramids import reduced
from ..runtime import progress
from ..runtime.errors import InputError
from . import clicks, compaction_requests, creation_requests, edit_requests
from .fills import Fills
from .messages import field
from .requests import MOST_VARIATIONS, Piece, Request
from .steps import Step, no_fills, pieces_of, taken

_BY_RESULT = {
    "edit": edit_requests.edit,
    "canvas": edit_requests.grow_canvas,
    "selection": edit_requests.select,
    "image": creation_requests.new_image,
    "material": creation_requests.new_image,
    "layer": creation_requests.new_layer,
    "volume": creation_requests.new_volume,
    "compaction": compaction_requests.compaction_layers,
    "nothing": clicks.get_ready,
}
_COMPARED_SIDE = 40  # pixels: variations differ if their broad shapes do


class Outcome(NamedTuple):
    pieces: list[Piece]
    seed: int | None = None  # of a variation; None for the work as it stands
    fills: Fills | None = None


def outcomes(request: Request, message: dict[str, Any]) -> Iterator[Outcome]:
    """The result, and then a variation for some of the message's seeds. With steps, it is the last that is varied."""
    seeds = (
        [_seed(request, each) for each in field(message, "seeds", list)[:MOST_VARIATIONS]] if request.preview else []
    )
    steps = [Step.parsed(each, message, request) for each in field(message, "steps", list)]
    if not steps:
        for seed in progress.steps([None, *seeds]):
            yield Outcome(
                _run(request if seed is None else replace(request, options=request.options | {"seed": seed})), seed
            )
    elif not request.tool.accumulates:
        raise InputError(f"{request.tool.label} takes no steps.")
    elif seeds:
        yield from _variations(request, steps, seeds)
    elif request.is_diagram:
        fills = taken(steps, no_fills(request))
        tinted = pieces_of(steps[-1].with_options(show_sources=True), fills)
        pieces = [piece._replace(layer=request.mains[0], coverage=None) for piece in tinted if piece.before is not None]
        yield Outcome([*_outcome(fills).pieces, *pieces], fills=fills)
    else:
        yield _outcome(taken(steps, no_fills(request)))


def _seed(request: Request, value: object) -> int:
    return int(next(each for each in request.tool.parameters if each.name == "seed").checked(value))


def _run(request: Request) -> list[Piece]:
    paints = request.tool.result == "layer" and request.tool.of_kind("compaction")
    run: Any = compaction_requests.paint if paints else _BY_RESULT[request.tool.result]
    pieces: Iterable[Piece] = run(request)
    return list(pieces)


def _outcome(fills: Fills, seed: int | None = None) -> Outcome:
    if not (pieces := list(fills.pieces())):
        raise InputError("nothing is marked, or all of it has been erased.")
    return Outcome(pieces, seed, fills)


def _variations(request: Request, steps: list[Step], seeds: list[int]) -> Iterator[Outcome]:
    """The work as it stands, and then those of the seeds' that are least like it and each other."""
    *earlier, last = steps
    with progress.span(0, 0.1):
        standing = taken(earlier, no_fills(request))
    with progress.span(0.1, 1):
        varied = {seed: taken([last.with_options(seed=seed)], standing) for seed in progress.steps(seeds)}
    yield _outcome(standing)
    area = standing.visible_area(last.fill) if last.fill in standing.by_number else None
    if area is None:
        raise InputError("there is no fill to vary.")
    appearance = Appearance.of(Picture.of(standing.read(area.box)[0], "the layer", request.mains[0].has_alpha))

    def looks(fills: Fills) -> np.ndarray:
        return reduced(appearance.floats(fills.read(area.box)[0]), _COMPARED_SIDE)

    shown = [looks(standing)]
    rest = {seed: looks(fills) for seed, fills in varied.items()}
    if len(rest) >= request.variations:  # the oddest of all is seldom any good
        del rest[max(rest, key=lambda seed: sum(np.abs(rest[seed] - each).mean() for each in rest.values()))]
    chosen = []
    while rest and len(shown) < request.variations:
        chosen.append(max(rest, key=lambda seed: min(np.abs(rest[seed] - each).mean() for each in shown)))
        shown.append(rest.pop(chosen[-1]))
    for seed in sorted(chosen):
        yield _outcome(varied[seed], seed)
