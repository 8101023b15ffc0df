"""Asking the worker for what a workspace shows: a draft first, and then the real result."""

import time
from collections.abc import Sequence
from typing import Any, Protocol

from ..catalogue import Tool
from ..installation import TexcoreError
from ..rectangles import enclosing, overlap, widened
from ..sources import Inputs, Picture, Piece, Preview, Stage
from ..tasks import Task

DRAFT_SIDE = 400
VARIATIONS = 4  # with the result as it stands
_READING_SECONDS = 0.12
_FILTER_REACH = 64  # pixels round a result in which a blur or the like may show it


class Host(Protocol):
    """What a workspace needs of its adapter."""

    confirm: str  # the label of the button that applies
    process: int

    def values(self) -> dict[str, Any]: ...

    def set_values(self, values: dict[str, Any]) -> None: ...

    def inputs(self, values: dict[str, Any]) -> Inputs: ...


class Previewer:
    def __init__(self, tool: Tool, process: int) -> None:
        self._tool, self._process = tool, process
        self._task: Task | None = None
        self._begun = 0.0
        self.stage: Stage | None = None
        self._asked: tuple[dict[str, Any], Inputs] | None = None  # while only a draft of it has been asked for

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    @property
    def fraction(self) -> float:
        return self._task.fraction if self._task else 0.0

    @property
    def is_reading(self) -> bool:
        """Whether the worker is probably waiting for pixels, which then come before those for the screen."""
        return self.is_busy and not self.fraction and time.monotonic() < self._begun + _READING_SECONDS

    def draft(self, values: dict[str, Any], inputs: Inputs, side: int = DRAFT_SIDE, seeds: Sequence[int] = ()) -> None:
        """Ask for the result; and with seeds, for variations too."""
        self.stop()
        self._begun = time.monotonic()
        self._task = self._started(values, inputs, preview_size=side, seeds=seeds)
        self._asked = (values, inputs) if not seeds or self._tool.accumulates else None

    def refine(self, draft: Preview) -> None:
        """Follow a finished draft with the real result, once."""
        if self._asked and not self._task:
            self._task = self._started(*self._asked, preview_size=DRAFT_SIDE, is_exact=True, seeds=draft.seeds[1:])
            self._asked = None

    def pump(self) -> Preview | None:
        try:
            preview: Preview | None = self._task.pump() if self._task else None
        except TexcoreError:
            self.stop()
            raise
        if preview:
            self._task = None
        if preview and self.stage:
            for pictures, pieces in zip(preview.variations, preview.pieces, strict=True):
                pictures[:0] = [_staged(self.stage, pieces)] if pieces else []
        return preview

    def stop(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = self._asked = None

    def _started(self, values: dict[str, Any], inputs: Inputs, **how: Any) -> Task:
        if self.stage:
            how |= {"is_staged": True, "new_layer": self.stage.new_layer, "erasing": self.stage.erasing}
        return Task(self._tool, values, inputs, self._process, variations=VARIATIONS, **how)


def _staged(stage: Stage, pieces: list[Piece]) -> Picture:
    """The result as the canvas will show it."""
    changed = enclosing([piece.box for piece in pieces])
    box = overlap(widened(changed, _FILTER_REACH), enclosing([changed, stage.before.box])) or changed
    return Picture("result", box, stage.after(pieces, box), changed)
