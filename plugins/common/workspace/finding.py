"""Asking the worker for the objects under a user's clicks."""

from contextlib import suppress
from typing import Any, NamedTuple

from ..catalogue import Tool, find_tool
from ..installation import TexcoreError
from ..rectangles import Point
from ..sources import Inputs, Mark, Source, mask_in_memory
from ..tasks import Task


class Click(NamedTuple):
    at: Point
    joins: bool  # the chosen fill


class Finder:
    """Turns clicks into the objects under them, in turn. It has the picture encoded before the first."""

    def __init__(self, tool: Tool, process: int) -> None:
        self._tool, self._process = tool, process
        self._task: Task | None = None
        self._looking: Task | None = None
        self.has_looked = False
        self.clicks: list[Click] = []
        self._method = next((name for name in ("shrink-method", "method") if "model" in _choices(tool, name)), None)

    @property
    def fraction(self) -> float:
        task = self._task and (self._looking or self._task)
        return task.fraction if task else 0.0

    def look(self, inputs: Inputs, values: dict[str, Any]) -> None:
        if self._method and values[self._method] != "graphcut" and not self.has_looked:
            self.has_looked = True
            self._stop_looking()
            self._looking = self._started("await_click", {}, inputs, None)

    def pump(self, inputs: Inputs, values: dict[str, Any]) -> tuple[Mark, Click] | None:
        looking, self._looking = self._looking, None
        with suppress(TexcoreError):  # a click will say what is wrong
            self._looking = looking if looking and looking.pump() is None else None
        if not self.clicks:
            return None
        if self._task is None:
            x, y = self.clicks[0].at
            dab = mask_in_memory((int(x), int(y), 1, 1), b"\xff")
            self._task = self._started("click_object", {"method": values[str(self._method)]}, inputs, dab)
        try:
            pieces = self._task.pump()
        except TexcoreError:
            self.drop_clicks()
            raise
        if pieces is None:
            return None
        self._task = None
        return Mark("object", layer=mask_in_memory(pieces[0].box, pieces[0].coverage)), self.clicks.pop(0)

    def drop_clicks(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = None
        self.clicks.clear()

    def stop(self) -> None:
        self.drop_clicks()
        self._stop_looking()

    def _stop_looking(self) -> None:
        if self._looking:
            self._looking.cancel()
        self._looking = None

    def _started(self, name: str, values: dict[str, Any], inputs: Inputs, dab: Source | None) -> Task:
        tool = find_tool(name)
        asked = Inputs({tool.main: inputs.layers[self._tool.main][:1]}, dab, inputs.canvas)
        return Task(tool, tool.defaults() | values, asked, self._process)


def _choices(tool: Tool, name: str) -> tuple[str, ...]:
    return next((field.choices for field in tool.fields() if field.name == name), ())
