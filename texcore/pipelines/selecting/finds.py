"""What a tool has found by itself, as separate finds that can be counted, shown and corrected."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import ndimage

from ...imaging.appearance import Appearance
from ...imaging.boxes import area, expand, overlap, shape_of, whole
from ...imaging.masks import Part, connected_parts, grow
from ...imaging.pixels import Picture
from ..filling.hole_filling import without

ADD, ERASE, CLICK = "add", "erase", "click"
_EDGE = 0.35  # of a clicked spot's contrast
_ROOM = 2  # pixels round that


@dataclass
class Review:
    corrections: Sequence[tuple[str, Part]] | None = None  # a user's marks, in their order; None if there is no user
    taken: list[Part] = field(default_factory=list)
    spared: list[Part] = field(default_factory=list)
    earlier: tuple[np.ndarray, np.ndarray] | None = None  # the picture with the fills that a user keeps, and their mask
    found: np.ndarray | None = None  # all that was to be removed


_review: ContextVar[Review | None] = ContextVar("review", default=None)
_latest: dict[object, list[Part]] = {}  # so that a click need not wait for another search


@contextmanager
def reviewing(review: Review) -> Iterator[Review]:
    """Have the tool that runs within it heed the review's corrections, and enter its finds there."""
    token = _review.set(review)
    try:
        yield review
    finally:
        _review.reset(token)


def reviewed(
    picture: Picture, search: Callable[[], list[Part]], depends_on: Iterable[object], *, clicks_add: bool
) -> np.ndarray:
    """The boolean mask of what the search finds, less what a user has spared and with what they have added."""
    review = _review.get() or Review()
    if review.corrections is None:
        review.taken = search()
    else:
        key = tuple(map(_checksum, (picture.pixels, picture.has_alpha, *depends_on)))
        found = _latest[key] if key in _latest else search()
        _latest.clear()
        _latest[key] = found
        review.taken, review.spared = list(found), []
    for kind, mark in review.corrections or ():
        if box := overlap(mark.box, whole(picture.shape)):
            _correct(review, kind, Part(box, mark.seen_in(box)), picture if clicks_add else None)
    mask = np.zeros(picture.shape, bool)
    for find in review.taken:
        mask[find.box] |= find.mask
    return mask


def removed(picture: Picture, found: np.ndarray, quality: str, seed: int) -> np.ndarray:
    """The picture without what was found in it. What the review has a fill for already is not filled again."""
    review = _review.get() or Review()
    review.found = found
    if review.earlier:
        pixels, is_filled = review.earlier
        return without(replace(picture, pixels=pixels), found & ~is_filled, quality, seed)
    return without(picture, found, quality, seed)


def _checksum(value: object) -> object:
    if not isinstance(value, np.ndarray):
        return value
    return value.shape, value.dtype, *(zlib.crc32(row.tobytes()) for row in value)


def _correct(review: Review, kind: str, mark: Part, picture: Picture | None) -> None:
    if kind == ADD:
        review.taken.append(mark)
    elif kind == ERASE:
        rests = (Part(find.box, find.mask & ~mark.seen_in(find.box)) for find in review.taken)
        review.taken = [rest for rest in rests if rest.mask.any()]
    else:
        sides = (review.taken, review.spared), (review.spared, review.taken)
        choices = [(_gap(find, mark), number, *side) for side in sides for number, find in enumerate(side[0])]
        gap, number, source, other = min(choices, key=lambda choice: choice[0], default=(np.inf, 0, [], []))
        if gap < np.inf:
            other.append(source.pop(number))
        elif picture:
            review.taken.append(_spot_under(mark, picture))


def _gap(find: Part, click: Part) -> float:
    """How far the find is from the middle of a click's disc; infinite if it lies outside that."""
    if not overlap(find.box, click.box):
        return np.inf
    places = np.argwhere(find.seen_in(click.box) & click.mask) - np.subtract(click.mask.shape, 1) / 2
    return float(np.hypot(*places.T).min(initial=np.inf))


def _spot_under(click: Part, picture: Picture) -> Part:
    """What stands out most within a click's disc, or all of the disc if that is no separate spot."""
    box = expand(click.box, max(shape_of(click.box)), picture.shape)
    light = ndimage.gaussian_filter(Appearance.of(picture).floats(picture.pixels[box]).mean(axis=2), 0.7)
    contrast = np.abs(light - np.median(light))
    row, column = np.unravel_index(np.argmax(contrast * click.seen_in(box)), contrast.shape)
    for part in connected_parts(contrast > _EDGE * contrast[row, column]):
        if part.covers((int(row), int(column))) and np.count_nonzero(part.mask) < area(box) / 4:
            return Part(box, grow(part.seen_in(whole(light.shape)), _ROOM))
    return click
