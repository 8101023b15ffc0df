"""Noticing a new selection, for which Krita has no signal."""

from typing import Any

from . import documents
from .history import History


class Selections:
    def __init__(self, history: History) -> None:
        self._history = history
        self._seen: Any = None  # when it was last looked at
        self._used: set[Any] = {()}  # redo brings old selections back, and they must not be removed again
        self._latest: Any = ()

    def forget(self) -> None:
        self._seen = None
        self._used = {()}

    def look_away(self) -> None:
        self._seen = None

    def note_used(self, document: Any) -> None:
        self._latest = documents.selection_mark(document)
        self._used.add(self._latest)

    def note_cancelled(self) -> None:
        """Forget that the latest selection was used. Redo may bring it back, and is then to remove it after all."""
        self._used = self._used - {self._latest} | {()}

    def is_new(self, document: Any) -> bool:
        """Whether the selection is new. One that an undo brought back is not: its result would displace all redo."""
        earlier, self._seen = self._seen, documents.selection_mark(document)
        has_changed = earlier not in (None, self._seen)
        return has_changed and self._seen not in self._used and not self._history.can_redo
