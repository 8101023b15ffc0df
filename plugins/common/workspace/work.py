"""What a user has done in a preview, as a value, so that undoing is going back to an earlier one."""

from typing import Any, NamedTuple
from uuid import uuid4

from ..sources import Mark, Source, Step

AREAS = ("add", "object")  # the kinds of mark that say what is to go
UNPOINTED = {"copy-from-down": 0, "copy-from-right": 0}


class Work(NamedTuple):
    """Steps are only ever added or replaced at the end, so that those before keep their results."""

    values: dict[str, Any]  # of the form
    steps: tuple[Step, ...]
    chosen: int  # the fill that the form and Try another are about
    steering: tuple[Mark, ...] = ()

    @staticmethod
    def begun(
        number: int, values: dict[str, Any], marks: tuple[Mark, ...] = (), selection: Source | None = None
    ) -> "Work":
        return Work(values, (Step(number, uuid4().hex, values, marks, selection=selection),), number)

    @property
    def current(self) -> Step:
        return next(step for step in reversed(self.steps) if step.fill == self.chosen and not step.part)

    @property
    def marks(self) -> list[Mark]:
        return list(dict.fromkeys([*(mark for step in self.steps for mark in step.marks), *self.steering]))

    @property
    def lines(self) -> list[Mark]:
        return [mark for mark in self.steering if mark.kind == "lines"]

    @property
    def fills(self) -> set[int]:
        return {step.fill for step in self.steps}

    @property
    def has_area(self) -> bool:
        return any(map(has_area, self.steps))

    def with_fill(self, number: int, marks: tuple[Mark, ...], selection: Source | None = None) -> "Work":
        """With a new fill, which is then the chosen one. It begins as the likeliest."""
        values = self.values | {"seed": 0}
        step = Step(number, uuid4().hex, values, marks, self.steering, selection)
        return Work(values, (*self.steps, step), number, self.steering)

    def with_erased(self, number: int, mark: Mark) -> "Work":
        return self._replace(steps=(*self.steps, Step(number, uuid4().hex, self.values, (mark,))))

    def redone(self, **changes: Any) -> "Work":
        """With the chosen fill made anew. The others stay as they are."""
        steps = list(self.steps)
        while steps and steps[-1].fill == self.chosen:
            steps.pop()
        return self._replace(steps=(*steps, self.again(**changes)))

    def again(self, **changes: Any) -> Step:
        """The chosen fill's step, as it would be taken now."""
        return self.current._replace(key=uuid4().hex, steering=self.steering)._replace(**changes)

    def with_step(self, step: Step) -> "Work":
        return self._replace(steps=(*self.steps, step))


def has_area(step: Step) -> bool:
    return bool(step.selection) or any(mark.kind in AREAS for mark in step.marks)


class History:
    def __init__(self, first: Work) -> None:
        self.present = first
        self.past: list[Work] = []
        self.future: list[Work] = []

    def push(self, work: Work) -> None:
        self.past.append(self.present)
        self.present = work
        self.future.clear()

    def undo(self) -> None:
        if self.past:
            self.future.append(self.present)
            self.present = self.past.pop()

    def redo(self) -> None:
        if self.future:
            self.past.append(self.present)
            self.present = self.future.pop()
