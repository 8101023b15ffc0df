"""Laying whole elements where a copy has pieces of them."""

from typing import NamedTuple

import numpy as np

from ...imaging.boxes import Wrap
from ...imaging.masks import coordinates_of
from ...imaging.pixels import strips
from ...imaging.wrapping import on_canvas
from ...runtime import progress
from ...runtime.kernels import inlined, kernel
from ...runtime.randomness import fresh_key, random_below, random_bits, random_step
from .finding import Elements

VACANT = -1  # the row of an origin where an element has left, and ground is needed
_MOST_OF_IT = 0.5  # an element of which so much was copied has first claim to its place
_TRIES = 240  # for each of the others
_OWN_TRIES = 60  # of those with the element itself, before any other will do
_REACH = 1.5  # radii, in the last try
_BATCH = 2000


class _Shapes(NamedTuple):
    """Each element's pixels, as steps from its middle. They are shuffled, so that a collision is soon found."""

    steps: np.ndarray  # (pixels, 2) int32, element by element
    starts: np.ndarray  # by number, and one more: where its steps begin
    middles: np.ndarray  # by number: (y, x) in the sample
    typical: np.ndarray  # the numbers of those that may stand in for others
    is_whole: np.ndarray


class _Canvas(NamedTuple):
    origins: np.ndarray
    is_taken: np.ndarray
    wrap: Wrap
    room: np.ndarray  # (1,) int64: how many more pixels the elements should cover


def make_whole(
    elements: Elements, origins: np.ndarray, wrap: Wrap, rng: np.random.Generator, stays: np.ndarray | None = None
) -> np.ndarray:
    """Origins in which every element is whole, and covers as much as in the sample, if that can be done.

    `origins` is (rows, columns, 2) int32 in the sample, and `stays` marks what may not change. Where an element has
    gone, the row of the new origin is VACANT.
    """
    shapes = _shapes_of(elements, rng)
    is_free = np.ones(origins.shape[:2], bool) if stays is None else ~stays
    was_element = elements.numbers[origins[..., 0], origins[..., 1]] > 0
    coverage = 1 - elements.ground.sum() / (elements.ground | (elements.numbers > 0)).sum()
    room = coverage * was_element.size - np.count_nonzero(was_element & ~is_free)
    canvas = _Canvas(origins.copy(), ~is_free, wrap, np.array([room], np.int64))
    canvas.origins[was_element & is_free, 0] = VACANT

    spots, shares = _copied_elements(elements, shapes, origins, is_free, wrap)
    is_laid = np.zeros(len(spots), bool)
    has_claim = (shares >= _MOST_OF_IT) & elements.is_whole[spots[:, 0]]
    is_laid[has_claim] = _lay_all(canvas, shapes, spots[has_claim], 1, rng)
    _lay_all(canvas, shapes, spots[~is_laid], _TRIES, rng)
    anywhere = rng.integers(is_free.shape, size=(len(spots), 2))
    extras = np.column_stack([rng.choice(shapes.typical, len(spots)), anywhere])
    _lay_all(canvas, shapes, extras[is_free[*anywhere.T]], _TRIES, rng)
    return canvas.origins


def _shapes_of(elements: Elements, rng: np.random.Generator) -> _Shapes:
    pixels = rng.permutation(coordinates_of(elements.numbers > 0))
    numbers = elements.numbers[*pixels.T]
    areas = np.bincount(numbers, minlength=len(elements.is_whole))
    sums = [np.bincount(numbers, along, len(areas)) for along in pixels.T]
    middles = np.rint(np.column_stack(sums) / np.maximum(areas, 1)[:, None]).astype(np.int32)
    steps = (pixels - middles[numbers])[np.argsort(numbers, kind="stable")]
    return _Shapes(steps, np.append(0, areas.cumsum()), middles, np.flatnonzero(elements.is_typical), elements.is_whole)


def _copied_elements(
    elements: Elements, shapes: _Shapes, origins: np.ndarray, among: np.ndarray, wrap: Wrap
) -> tuple[np.ndarray, np.ndarray]:
    """Each piece's (number, y, x), which is where its middle would lie, and its share of the element. Largest first."""
    areas = np.diff(shapes.starts)
    step = max(int(np.sqrt(areas[shapes.typical].min()) / 4), 1)
    margin = max(elements.numbers.shape)
    sides = (len(areas), *(length + 2 * margin for length in among.shape))
    some, among = origins[::step, ::step], among[::step, ::step]
    keys = []
    for rows in strips(among.shape):
        numbers = elements.numbers[some[rows, :, 0], some[rows, :, 1]] * among[rows]
        y, x = np.nonzero(numbers)
        middles = np.column_stack([y + rows.start, x]) * step - some[rows][y, x] + shapes.middles[numbers[y, x]]
        middles = np.where(wrap, middles % origins.shape[:2], middles)
        keys.append(np.ravel_multi_index((numbers[y, x], *(middles + margin).T), sides))
    found, counts = np.unique(np.concatenate(keys), return_counts=True)
    spots = np.column_stack(np.unravel_index(found, sides)) - (0, margin, margin)
    shares = counts * step**2 / areas[spots[:, 0]]
    order = np.argsort(-shares, kind="stable")
    return spots[order], shares[order]


def _lay_all(canvas: _Canvas, shapes: _Shapes, spots: np.ndarray, tries: int, rng: np.random.Generator) -> np.ndarray:
    """Lay an element at or near each (number, y, x) of `spots`, and return which were laid."""
    is_laid = np.zeros(len(spots), bool)
    spots = np.ascontiguousarray(spots, np.int64)
    for start in range(0, len(spots), _BATCH):
        _lay_batch(canvas, shapes, spots[start : start + _BATCH], tries, fresh_key(rng), is_laid[start:])
        progress.poll()
    return is_laid


@kernel
def _lay_batch(canvas: _Canvas, shapes: _Shapes, spots: np.ndarray, tries: int, key: int, is_laid: np.ndarray) -> None:
    """Try each element ever farther from its spot, and lay it if it fits. A single try is a claim, needing no room."""
    for spot in range(len(spots)):
        for attempt in range(tries if tries == 1 or canvas.room[0] > 0 else 0):
            number = spots[spot, 0]
            if attempt >= _OWN_TRIES or not shapes.is_whole[number]:
                bits = random_bits(key + 1, spot * tries + attempt)
                number = shapes.typical[random_below(bits, len(shapes.typical))]
            radius = np.sqrt((shapes.starts[number + 1] - shapes.starts[number]) / np.pi)
            reach = int(np.ceil(_REACH * radius * attempt / tries))
            down, across = random_step(random_bits(key, spot * tries + attempt), reach)
            y, x = spots[spot, 1] + down, spots[spot, 2] + across
            if _fits(canvas, shapes, number, y, x):
                _lay(canvas, shapes, number, y, x)
                is_laid[spot] = True
                break


@inlined
def _fits(canvas: _Canvas, shapes: _Shapes, number: int, y: int, x: int) -> bool:
    for pixel in range(shapes.starts[number], shapes.starts[number + 1]):
        down, across = shapes.steps[pixel, 0], shapes.steps[pixel, 1]
        row, column, is_inside = on_canvas(y + down, x + across, canvas.is_taken.shape, canvas.wrap)
        if is_inside and canvas.is_taken[row, column]:
            return False
    return True


@inlined
def _lay(canvas: _Canvas, shapes: _Shapes, number: int, y: int, x: int) -> None:
    for pixel in range(shapes.starts[number], shapes.starts[number + 1]):
        down, across = shapes.steps[pixel, 0], shapes.steps[pixel, 1]
        row, column, is_inside = on_canvas(y + down, x + across, canvas.is_taken.shape, canvas.wrap)
        if is_inside:
            canvas.is_taken[row, column] = True
            canvas.origins[row, column, 0] = shapes.middles[number, 0] + down
            canvas.origins[row, column, 1] = shapes.middles[number, 1] + across
            canvas.room[0] -= 1
