"""A window for progress, since a script that is double-clicked on Linux has no terminal."""

import os
import queue
import stat
import threading
import tkinter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from tkinter import ttk

from .console import Console

_POLL_MILLISECONDS = 50
_GAP = 12


def open_unless_watched(title: str) -> "Window | None":
    try:
        return None if _is_watched() else Window(title)
    except tkinter.TclError:  # there is no screen
        return None


def _is_watched() -> bool:
    """Whether what is printed reaches someone: in a terminal window, or through a pipe."""
    for stream in range(3):
        with suppress(OSError):
            if os.readlink(f"/proc/self/fd/{stream}").startswith("/dev/pts/"):
                return True
    return stat.S_ISFIFO(os.fstat(1).st_mode)


class Window(Console):
    """A console in a window. The work runs on a thread, and hands what it shows to Tk's."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self._updates: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._cancelled = threading.Event()
        self._status: int | None = None
        self._root = tkinter.Tk(className="Texcore")
        self._root.title(title)
        self._root.protocol("WM_DELETE_WINDOW", self._press)
        self._root.bind("<Escape>", lambda _: self._press())
        style = ttk.Style()
        style.theme_use("clam")
        style.configure("Horizontal.TProgressbar", background="#3a76c4", troughcolor="white")
        frame = ttk.Frame(self._root, padding=_GAP)
        frame.pack(fill="both", expand=True)
        self._log = tkinter.Text(frame, width=84, height=18, wrap="word", font="TkDefaultFont", state="disabled")
        self._log.configure(padx=_GAP, pady=_GAP, relief="flat", spacing1=3)
        self._log.pack(fill="both", expand=True)
        self._bar = ttk.Progressbar(frame, maximum=1.0)
        self._bar.pack(fill="x", pady=_GAP)
        self._button = ttk.Button(frame, text="Cancel", command=self._press)
        self._button.pack(side="right")
        self._label = ttk.Label(frame)
        self._label.pack(side="left")

    def run(self, work: Callable[[Console], int]) -> int:
        """Do the work, and return its status once the user has closed the window."""

        def attempt() -> None:
            status = 1
            try:
                status = work(self)
            finally:
                self._updates.put(partial(self._finish, status))

        threading.Thread(target=attempt).start()
        self._poll()
        self._root.mainloop()
        return 1 if self._status is None else self._status

    def say(self, text: str) -> None:
        self._updates.put(partial(self._append, text))

    def complain(self, text: str) -> None:
        self.say(text)

    def step(self, title: str) -> None:
        self.advance(0.0, "")
        super().step(title)

    def advance(self, fraction: float, detail: str) -> None:
        if self._cancelled.is_set():
            raise KeyboardInterrupt
        self._updates.put(partial(self._show, fraction, detail))

    def _poll(self) -> None:
        while not self._updates.empty():
            self._updates.get()()
        self._root.after(_POLL_MILLISECONDS, self._poll)

    def _append(self, text: str) -> None:
        self._log.configure(state="normal")
        self._log.insert("end", text + "\n")
        self._log.configure(state="disabled")
        self._log.see("end")

    def _show(self, fraction: float, detail: str) -> None:
        self._bar.configure(value=fraction)
        self._label.configure(text=detail)

    def _finish(self, status: int) -> None:
        self._status = status
        self._show(float(status == 0), "")
        self._root.title("Texcore: finished" if status == 0 else "Texcore: not finished")
        self._root.bind("<Return>", lambda _: self._press())
        self._button.configure(text="Close", state="normal")

    def _press(self) -> None:
        if self._status is not None:
            self._root.destroy()
            return
        self._cancelled.set()
        self._button.configure(text="Cancelling", state="disabled")
