"""Turning a user's guides into constraints: as named regions, as a filter's example, or as they are."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ...imaging.boxes import Wrap
from ...imaging.conversions import as_data, common_format, decoded_as
from ...imaging.matching.features import LANES
from ...imaging.pixels import Picture
from ...imaging.pyramids import blur
from ...imaging.ranges import value_range
from ...runtime.errors import InputError
from .constraints import COLOUR_WEIGHT, Constraint
from .filters import learn_filter
from .regions import distances, flat_colours, read_regions

_FLAT_SHARE = 0.8  # of a guide that is a few flat colours
_NEARLY = 0.22  # how far a painted colour may be from its region's, in any channel
_REGION_WEIGHT = 0.0002
_BORDER_REACH = 12  # pixels
# The corners of a hypercube, so that regions differ about equally, with the most distant first.
_CODES = 255 * np.unpackbits(
    np.array([0, 3, 5, 6, 9, 10, 12, 15, 1, 2, 4, 7, 8, 11, 13, 14], np.uint8)[:, None], 1, LANES, "little"
)


class Analogy(NamedTuple):
    pictures: Sequence[Picture]  # what to copy from
    constraints: list[Constraint]
    kind: Literal["regions", "filter", "maps"]
    finish: Callable[[np.ndarray], np.ndarray] = lambda copied: copied
    more_levels: int = 0  # than is usual for its kind


def draw_analogy(
    pictures: Sequence[Picture], usable: Sequence[np.ndarray], guides: Sequence[Picture], target: Picture, wrap: Wrap
) -> Analogy:
    """Return the constraints by which `target` is to the result as each of `guides` is to its picture."""
    like = common_format([*guides, target])
    maps = [decoded_as(guide, like) for guide in guides]
    wanted = decoded_as(target, like)
    palettes, shares = zip(*(flat_colours(one, least_share=0.001) for one in maps), strict=True)
    if min(shares) >= _FLAT_SHARE:
        return Analogy(pictures, _region_constraints(maps, list(palettes), wanted, like), "regions")
    as_they_are = Analogy(pictures, [Constraint(maps, wanted, COLOUR_WEIGHT)], "maps")
    return _filter(pictures, usable, maps, wanted, like.colours, wrap) or as_they_are


def _region_constraints(
    maps: list[np.ndarray], palettes: list[np.ndarray], wanted: np.ndarray, like: Picture
) -> list[Constraint]:
    """Return sharp codes, which place the borders, and blurred ones, which keep a shadow, say, near its border."""
    palette = palettes[0]
    for colour in np.concatenate(palettes):
        if distances(colour[None], palette).min() > _NEARLY / 4 and len(palette) < len(_CODES):
            palette = np.vstack([palette, colour])
    painted, share = flat_colours(wanted, least_share=0.002)
    if share < _FLAT_SHARE / 2:  # a soft brush, or a photo
        painted = palette
    gaps = distances(painted, palette)
    unknown = painted[gaps.min(axis=0) > _NEARLY]
    if len(unknown):
        raise InputError(
            f"target_guide has an area of {_name(unknown[0], like)}, which no region of the source has; "
            f"paint with {', '.join(_name(entry, like) for entry in palette)}."
        )
    codes = [_CODES[read_regions(each, palette)] for each in maps]
    goal = _CODES[gaps.argmin(axis=0)][read_regions(wanted, painted)]
    *soft, soft_goal = (blur(each.astype(np.float32), _BORDER_REACH).astype(np.uint8) for each in (*codes, goal))
    return [Constraint(codes, goal, _REGION_WEIGHT), Constraint(soft, soft_goal, _REGION_WEIGHT)]


def _name(colour: np.ndarray, like: Picture) -> str:
    if like.has_alpha and colour[-1] < 0.02:
        return "transparency"
    colour = colour[:-1] / colour[-1] if like.has_alpha else colour
    if len(colour) in (1, 3) and 0 <= colour.min() <= colour.max() <= 1:
        return "#" + bytes(np.rint(np.resize(colour, 3) * 255).astype(np.uint8)).hex()
    return f"({', '.join(f'{value:.2f}' for value in colour)})"


def _filter(
    pictures: Sequence[Picture],
    usable: Sequence[np.ndarray],
    maps: list[np.ndarray],
    wanted: np.ndarray,
    colours: int,
    wrap: Wrap,
) -> Analogy | None:
    """Return an analogy that copies only a filter's strokes, so that colours can be new. None if no filter fits."""
    like = common_format(pictures)
    afters = [decoded_as(picture, like) for picture in pictures]
    if (learnt := learn_filter(maps, afters, usable, wanted, (colours, like.colours), wrap)) is None:
        return None
    limits = value_range(list(zip(afters, usable, strict=True)), like.has_alpha).with_black_and_white()

    def finish(copied: np.ndarray) -> np.ndarray:
        return like.encode(limits.confine(learnt.applied(copied)))

    return Analogy(
        [as_data(each, "source") for each in learnt.strokes], [learnt.constraint], "filter", finish, learnt.halvings
    )
