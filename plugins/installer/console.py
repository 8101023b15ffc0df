"""Showing progress in a terminal, and keeping the terminal open if it would close with the installer."""

from __future__ import annotations

import os
import shutil
import sys
import time
from contextlib import suppress

_BAR_WIDTH = 20
_REDRAW_SECONDS = 0.1


class Console:
    """A bar that is redrawn in a terminal; in a log, a line for each new detail."""

    def __init__(self) -> None:
        self._drawn = 0  # the length of the bar's line, while one is shown
        self._drawn_at = 0.0
        self._detail = ""

    def say(self, text: str) -> None:
        self._draw("")
        print(text, flush=True)

    def complain(self, text: str) -> None:
        self._draw("")
        print(text, file=sys.stderr, flush=True)

    def step(self, title: str) -> None:
        self._detail = ""
        self.say(f"{title} ...")

    def advance(self, fraction: float, detail: str) -> None:
        """Show how far the current step has come."""
        is_new = detail != self._detail
        self._detail = detail
        if not sys.stdout.isatty():
            if is_new:
                self.say(f"  {fraction:4.0%}  {detail}")
        elif is_new or time.monotonic() - self._drawn_at > _REDRAW_SECONDS:
            self._draw(f"  [{'#' * round(fraction * _BAR_WIDTH):-<{_BAR_WIDTH}}] {fraction:4.0%}  {detail}")

    def _draw(self, line: str) -> None:
        line = line[: shutil.get_terminal_size().columns - 1]
        if line or self._drawn:
            print(f"\r{line:{self._drawn}}\r", end="", flush=True)
        self._drawn = len(line)
        self._drawn_at = time.monotonic()


def closes_with_us() -> bool:
    """Whether the terminal was opened for this program alone, as by a double-click."""
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    if sys.platform == "win32":
        from .windows import console_programs

        return all(name.startswith("py") for name in console_programs())
    has_desktop = "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ
    return has_desktop and os.getsid(0) == os.getpid()


def wait_for_enter() -> None:
    if sys.stdin and sys.stdin.isatty():
        with suppress(EOFError, KeyboardInterrupt):
            input("\nPress Enter to close this window.")
