"""Which of the model's masks the user meant. All masks here are of a view's cells.

The model was trained on tight boxes: asked with a loose one, it often answers with the background. Asked with a click,
it is most confident of a part, such as a shirt. So it is asked several times, and its answers are compared.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from scipy import ndimage

from ....imaging.boxes import Box, Point, area, bounding_box, shape_of
from ....imaging.matting import CERTAIN
from ....runtime import progress
from .views import Candidate, View

_INSETS = (0.07, 0.15, 0.25)  # of the boxes that are tried within an outline's
_PROBES = ((0.5, 0.5), (0.3, 0.5), (0.7, 0.5), (0.5, 0.3), (0.5, 0.7), *product((0.25, 0.75), repeat=2))
_SPECK = 0.003  # of an outline
_SECOND_QUESTIONS = 4
_AS_NOVEL = 0.62
_NOVEL = 0.42  # more is no better, or a bright dress would beat the woman in it
_LEAST_FIT = 0.3
_NEARLY_AS_GOOD = 0.68
# Of the main object's area: what else in an outline counts, if it touches that and if not.
_ATTACHED, _APART = 0.04, 0.3
_CRUMB = 0.02  # of a mask's largest piece
_CONFIDENT, _CLEAR, _PLAUSIBLE, _DISTINCT = 0.85, 0.8, 0.6, 0.5
_CONFIDENCE_MARGIN = 0.2  # how much less confident the model may be of a whole than of its part
_BACKDROP = 0.22  # of the view's border: a mask that covers more is sky, ground or a wall


def inside(view: View, outline: np.ndarray) -> np.ndarray | None:
    """The logits of what lies wholly within an outline, if anything does."""
    rim = outline & ~ndimage.binary_erosion(outline, border_value=1)
    box = bounding_box(outline)
    assert box
    novelty = view.novelty(outline)

    def fitted(answers: list[Candidate]) -> Iterator[Candidate]:
        """The answers cut to the outline, with less confidence in what crosses it or follows it."""
        for answer in map(_tidied, answers):
            enclosed = answer.mask & outline
            if enclosed.sum() > _SPECK * outline.sum():
                spill = 1 - enclosed.sum() / answer.mask.sum()
                hug = np.count_nonzero(answer.mask & rim) / max(rim.sum(), 1)
                fit = max(1 - 4 * spill, 0) * max(1 - 4 * hug, 0)
                yield Candidate(answer.logits, enclosed, answer.confidence * fit)

    def merit(candidate: Candidate, confidence_power: float = 1) -> float:
        """A score that is high for what fills much of the outline, and is unlike what lies outside it."""
        size = candidate.mask.sum() ** 0.15 * area(_tight(candidate)) ** 0.25
        return float(candidate.confidence**confidence_power * size * np.sqrt(_mean_novelty(candidate.mask, novelty)))

    candidates: list[Candidate] = []
    for points, inset_box in progress.steps(list(_questions(view, outline, box))):
        candidates += fitted(view.ask(points, inset_box))
    # The model has little confidence in a whole that it has offered for a part, until it is asked about that.
    asked: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda each: -merit(each, confidence_power=0.2)):
        if len(asked) < _SECOND_QUESTIONS and all(_overlap(candidate, other) < 0.7 for other in asked):
            asked.append(candidate)
            candidates += fitted(view.ask(box=_tight(candidate)))
    main = max(candidates, key=merit, default=None)
    if main is None or main.confidence <= _LEAST_FIT:
        return None
    return _with_other_objects(main, candidates, novelty)


def _questions(view: View, outline: np.ndarray, box: Box) -> Iterator[tuple[list[Point], Box | None]]:
    rows, columns = shape_of(box)
    for inset in _INSETS:
        down, across = int(inset * rows), int(inset * columns)
        yield [], (slice(box[0].start + down, box[0].stop - down), slice(box[1].start + across, box[1].stop - across))
    for row, column in _PROBES:
        cell = box[0].start + int(row * rows), box[1].start + int(column * columns)
        if outline[cell]:
            yield [view.point_of(cell)], None


def _with_other_objects(main: Candidate, candidates: list[Candidate], novelty: np.ndarray) -> np.ndarray:
    """The main object's logits, joined by those of others such as a surfer's board or a second walker."""
    logits, mask = main.logits, main.mask
    for other in sorted(candidates, key=lambda each: -each.confidence):
        if other.confidence < _NEARLY_AS_GOOD * main.confidence:
            break
        touches = (_widened(other.mask) & _widened(mask)).any()
        added = other.mask & ~mask
        share = added.sum() / main.mask.sum()
        is_another_thing = share > _APART and _overlap(other, main) < 0.2
        if is_another_thing and other.confidence < _CLEAR:
            continue
        is_large = share > (_ATTACHED if touches else _APART)
        if is_large and _mean_novelty(added, novelty) > _AS_NOVEL * _mean_novelty(main.mask, novelty):
            logits, mask = np.maximum(logits, other.logits), mask | other.mask
    return logits


def _mean_novelty(mask: np.ndarray, novelty: np.ndarray) -> float:
    return min(float(novelty[mask].mean()), _NOVEL)


def under(view: View, stroke: Sequence[Point]) -> np.ndarray | None:
    """The logits of the whole object under a click or a scribble, or None if that is on the background."""
    cells = [view.cell_of(point) for point in stroke]

    def at_stroke(answers: list[Candidate]) -> list[Candidate]:
        near = [_tidied(answer, cells) for answer in answers]
        return [answer for answer in near if answer.mask.any()]

    answers = at_stroke(view.ask(stroke))
    if not answers or _is_backdrop(_most_confident(answers).mask):
        return None
    top = _most_confident(answers)
    largest = max((answer for answer in answers if not _is_backdrop(answer.mask)), key=lambda each: each.mask.sum())
    if largest.confidence > _CONFIDENT:
        return largest.logits
    alike = [each for each in at_stroke(view.ask(stroke, _tight(largest))) if _overlap(each, largest) > 0.6]
    plausible = [each for each in alike if each.confidence > max(_PLAUSIBLE, top.confidence - _CONFIDENCE_MARGIN)]
    return max(plausible, key=lambda each: each.confidence * each.mask.sum(), default=top).logits


def distinct(view: View, point: Point) -> np.ndarray | None:
    """The logits of the largest thing at a point of which the model is fairly sure, if there is one."""
    answers = [_tidied(answer, [view.cell_of(point)]) for answer in view.ask([point]) if answer.confidence > _DISTINCT]
    things = [answer for answer in answers if answer.mask.any() and not _is_backdrop(answer.mask)]
    return max(things, key=lambda each: each.mask.sum()).logits if things else None


def without(view: View, logits: np.ndarray, point: Point, kept: Sequence[Point]) -> np.ndarray:
    """`logits`, less the largest part at `point` that leaves the `kept` points and some of the object."""
    mask = logits > 0
    cell = view.cell_of(point)
    parts = [_tidied(answer, [cell]) for answer in view.ask([point])]

    def is_harmless(part: Candidate) -> bool:
        """Whether it may be removed. Only something distinct, such as one of two people, may take most of the mask."""
        left = np.count_nonzero(mask & ~part.mask) / mask.sum()
        spares_kept = not any(part.mask[view.cell_of(each)] for each in kept)
        return bool(spares_kept and left > (0.15 if part.confidence > _CONFIDENT else 0.5))

    harmless = [part for part in parts if part.mask[cell] and is_harmless(part)]
    if not harmless:
        return logits
    part = max(harmless, key=lambda each: each.confidence * np.count_nonzero(each.mask & mask))
    rest = np.minimum(logits, -ndimage.maximum_filter(part.logits, 3))  # wider, or a sliver of its edge is left
    return _tidied(Candidate(rest, rest > 0, 1)).logits


def _tidied(answer: Candidate, cells: Sequence[Point] = ()) -> Candidate:
    """The answer without the crumbs that the model scatters, or without whatever lies apart from `cells`."""
    labels, count = ndimage.label(_widened(answer.mask))
    sizes = np.bincount(labels[answer.mask], minlength=count + 1)
    is_kept = sizes > _CRUMB * sizes.max()
    if cells:
        is_kept = np.isin(np.arange(count + 1), [labels[cell] for cell in cells])
    if is_kept[1:].all():
        return answer
    stray = answer.mask & ~is_kept.take(labels)
    return Candidate(np.where(stray, -CERTAIN, answer.logits), answer.mask & ~stray, answer.confidence)


def _widened(mask: np.ndarray) -> np.ndarray:
    """The mask, dilated by a cell each way, several times as fast as by SciPy."""
    padded = np.pad(mask, 1)
    rows = padded[:-2] | padded[1:-1] | padded[2:]
    return np.asarray(rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:])


def _tight(candidate: Candidate) -> Box:
    box = bounding_box(candidate.mask)
    assert box
    return box


def _most_confident(answers: list[Candidate]) -> Candidate:
    return max(answers, key=lambda answer: answer.confidence)


def _overlap(first: Candidate, second: Candidate) -> float:
    return np.count_nonzero(first.mask & second.mask) / np.count_nonzero(first.mask | second.mask)


def _is_backdrop(mask: np.ndarray) -> bool:
    top, bottom, left, right = mask[:2].any(0), mask[-2:].any(0), mask[:, :2].any(1), mask[:, -2:].any(1)
    return bool(np.mean([top, bottom, left, right]) > _BACKDROP or (left.any() and right.any()))
