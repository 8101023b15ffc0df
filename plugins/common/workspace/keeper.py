"""Which fill each mark, option and selection belongs to. A fill that has been shown changes only when it is meant."""

from itertools import count
from typing import Any
from uuid import uuid4

from ..catalogue import NEW_LAYER, SAMPLE_VISIBLE, USE_PATH, Tool
from ..rectangles import overlap
from ..sources import Accepted, Mark, Source, Step, mask_in_memory
from .previewing import Host
from .work import UNPOINTED, History, Work, has_area

_IS_OBJECT = bytes(grade >= 128 for grade in range(256))  # and not just its shadow


class Keeper:
    def __init__(self, tool: Tool, host: Host) -> None:
        self._tool, self._host = tool, host
        self.history = History(Work.begun(0, self._form_values()))
        self.shown: set[int] = set()  # the fills that the user has seen
        self._numbers = count(1)
        self._version = uuid4().hex  # of what the fills are made from
        self._selection: tuple[object, bytes] | None = None
        self._ground: dict[str, Any] = {}
        self._showing = {field.name for name in tool.names_of("preview_only") for field in tool.fields_of(name)}
        # The fields that all fills share, and the layers that each may have for itself.
        self._common = {
            each.name for each in (SAMPLE_VISIBLE, NEW_LAYER, *tool.fields_of("companions"))
        } | self._showing
        self._aids = {
            field.name for field in tool.fields() if field.kind == "layer" or field == USE_PATH
        } - self._common

    @property
    def work(self) -> Work:
        return self.history.present

    @property
    def is_pointed(self) -> bool:
        """Whether the chosen fill is a copy of a place that was pointed at."""
        return any(self.work.current.values.get(name) for name in UNPOINTED)

    def read_form(self) -> None:
        """Take in the form's values. They are the chosen fill's, and those of the fills to come."""
        work, values = self.work, self._form_values()
        changed = {name for name in values if values[name] != work.values[name]}
        if not changed:
            return
        work = work._replace(values=values)
        if self._tool.finds and changed - self._common - {"seed"}:  # another search
            work = Work.begun(next(self._numbers), values, work.steps[-1].marks, work.current.selection)
        elif changed - self._common:
            pointed = {
                name: work.current.values[name] for name in UNPOINTED if name in values and "seed" not in changed
            }
            work = self._redone(work, values=values | pointed)
        self.history.push(work)

    def read_selection(self, selection: Source | None) -> None:
        """Take in the host's selection. One that lies apart from the chosen fill's is a new fill."""
        if not self._tool.accumulates:
            return
        shares = selection.read(selection.box) if selection else b""
        seen, self._selection = self._selection, (selection and selection.box, shares)
        if seen == self._selection:
            return
        copy = mask_in_memory(selection.box, shares) if selection else None
        work, earlier = self.work, self.work.current.selection
        if self._tool.finds:
            work = Work.begun(next(self._numbers), work.values, work.steps[-1].marks, copy)
        elif (
            not has_area(work.current)
            or work.chosen not in self.shown
            or (copy and earlier and overlap(copy.box, earlier.box))
        ):
            work = work.redone(selection=copy)
        elif copy:
            work = work.with_fill(next(self._numbers), (), copy)
        else:
            return
        if seen is None:  # it was there before the preview
            self.history.present = work
        else:
            self._commit(work)

    def forget_results(self) -> None:
        self._version = uuid4().hex

    def mark(self, mark: Mark, joins: bool) -> None:
        self.read_form()
        work, tool = self.work, self._tool
        current = work.current
        is_unseen = work.chosen not in self.shown and work.steps[-1].fill == work.chosen
        is_empty = not (tool.finds or has_area(current))
        marks = (*(work.steps[-1] if tool.finds else current).marks, mark)
        if joins or is_unseen or is_empty or not tool.accumulates or _is_held_by(mark, work.steps[-1], work.chosen):
            self._commit(work.redone(marks=marks))
        elif tool.finds:
            self._commit(work.with_fill(next(self._numbers), marks, current.selection))
        elif mark.kind == "erase":
            self._commit(work.with_erased(next(self._numbers), mark))
        else:
            self._commit(work.with_fill(next(self._numbers), (mark,)))

    def steer(self, new: Mark | None, old: Mark | None, fill: int | None) -> None:
        """Add, replace or delete a mark that steers, and redo that fill with it."""
        self.read_form()
        steering = (*(mark for mark in self.work.steering if mark != old), *([new] if new else []))
        work = self.work._replace(steering=steering)
        self._commit(work if fill is None else self._choosing(work, fill).redone())

    def choose(self, fill: int) -> None:
        self.read_form()
        if fill in self.work.fills:  # the pictures may still show one that has been undone
            self.history.present = self._choosing(self.work, fill)
            self._write_form()

    def copy_from(self, right: int, down: int) -> None:
        self.read_form()
        self._commit(self.work.redone(values=self.work.values | {"copy-from-right": right, "copy-from-down": down}))

    def paint_in(self, stroke: Mark, seed: int) -> None:
        self._commit(self.work.with_step(self.variation(seed)._replace(part=stroke)))

    def variation(self, seed: int) -> Step:
        work = self.work
        marks = work.steps[-1].marks if self._tool.finds else work.current.marks
        return work.again(values=work.values | {"seed": seed}, marks=marks)

    def travel(self, is_back: bool) -> None:
        self.read_form()
        (self.history.undo if is_back else self.history.redo)()
        self._write_form()

    def accepted(self, *more: Step) -> Accepted:
        work = self.work
        if not self._tool.accumulates:
            return Accepted(work.current.marks)
        ground = {name: work.values.get(name) for name in self._common - self._showing}
        if ground != self._ground:
            self._ground = ground
            self.forget_results()
        steps = (
            step._replace(key=f"{self._version} {step.key}", layers=self._own_layers(step))
            for step in (*work.steps, *more)
        )
        return Accepted(work.steering, tuple(steps))

    def _own_layers(self, step: Step) -> dict[str, list[Source]] | None:
        """The layers that steer a step, if they are no longer those that the form shows."""
        values = self.work.values
        if all(step.values[name] == values[name] for name in self._aids):
            return None
        layers = self._host.inputs(values | {name: step.values[name] for name in self._aids}).layers
        return {name: each for name, each in layers.items() if name not in (self._tool.main, "companions")}

    def _redone(self, work: Work, **changes: Any) -> Work:
        """The marks on what a tool finds all go together, so that the latest step has them all."""
        return work.redone(**changes, **({"marks": work.steps[-1].marks} if self._tool.finds else {}))

    def _choosing(self, work: Work, fill: int) -> Work:
        own = work._replace(chosen=fill).current.values
        kept = {name: value for name, value in work.values.items() if name in self._common or name in UNPOINTED}
        return work._replace(chosen=fill, values=own | kept)

    def _commit(self, work: Work) -> None:
        self.history.push(work)
        self._write_form()

    def _form_values(self) -> dict[str, Any]:
        return self._tool.effective(self._host.values())

    def _write_form(self) -> None:
        shown = self._form_values()
        self._host.set_values({name: value for name, value in self.work.values.items() if value != shown[name]})


def _is_held_by(mark: Mark, latest: Step, chosen: int) -> bool:
    """Whether a clicked object touches one that has just been clicked. That one's fill was misled by it."""
    if not (mark.kind == "object" and mark.layer and latest.fill == chosen and not latest.part):
        return False
    for other in latest.marks:
        if other.kind == "object" and other.layer and (box := overlap(mark.box, other.box)):
            first, second = (
                int.from_bytes(each.read(box).translate(_IS_OBJECT), "big") for each in (mark.layer, other.layer)
            )
            if first & second:
                return True
    return False
