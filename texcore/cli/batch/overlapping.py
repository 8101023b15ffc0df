"""Several pictures at once, each on a thread that takes it through its stages.

They are read one after another, so that the size of each is known before the next is let in.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass, field

from ...files import notices
from ...runtime.errors import InputError
from ...runtime.threads import thread_count
from ..jobs import Job
from . import stages

_MOST_PICTURES = 4  # each spreads its kernels over all cores, so a few fill the gaps between them
_MOST_PIXELS = 96_000_000  # in flight: two photos of 48 MP
_GLANCE_SECONDS = 0.1  # on Windows, Ctrl-C does not end a wait


@dataclass(eq=False)
class Task:
    """How far a picture has got. Its thread prints nothing, but leaves its messages here."""

    job: Job
    pixels: int | None = None  # once it has been read
    fraction: float = 0.0
    warnings: list[str] = field(default_factory=list)
    written: list[str] = field(default_factory=list)
    refusal: str = ""
    crash: BaseException | None = None
    is_over: bool = False


class Overlap:
    def __init__(self, tasks: Iterable[Task], load: Callable[[Job], stages.Loaded]) -> None:
        self.started: deque[Task] = deque()  # in order, until the caller takes them out
        self._waiting = deque(tasks)
        self._load = load
        cores = thread_count()
        self._most_pictures = min(cores + 1, _MOST_PICTURES) if cores > 1 else 1
        self._threads = ThreadPoolExecutor(self._most_pictures, "texcore-picture")
        self._changed = threading.Event()
        self._cancelled = threading.Event()

    @property
    def has_work(self) -> bool:
        return bool(self._waiting or self.started)

    def advance(self) -> None:
        """Start the next picture if there is room, and wait briefly for news."""
        if self._waiting and self._has_room():
            self.started.append(self._waiting.popleft())
            self._threads.submit(self._work_on, self.started[-1])
        self._changed.wait(_GLANCE_SECONDS)
        self._changed.clear()

    def cancel(self) -> None:
        """Stop each thread when it next reports progress, or has finished a file."""
        self._cancelled.set()

    def join(self) -> None:
        self._threads.shutdown()

    def _has_room(self) -> bool:
        in_flight = [each for each in self.started if not each.is_over]
        if not in_flight:
            return True
        sizes = [each.pixels for each in in_flight if each.pixels is not None]
        if len(sizes) < len(in_flight):  # one is still being read
            return False
        expected = max(sizes)  # of the next picture
        return len(in_flight) < self._most_pictures and sum(sizes) + expected <= _MOST_PIXELS

    def _work_on(self, task: Task) -> None:
        try:
            with notices.sent_to(task.warnings.append), stages.explaining_failures(task.job.photo):
                self._go_through_stages(task)
        except InputError as error:
            if not self._cancelled.is_set():  # or else its draft may have been taken away
                task.refusal = str(error)
        except BaseException as error:
            task.crash = error
        finally:
            task.is_over = True
            self._changed.set()

    def _go_through_stages(self, task: Task) -> None:
        def report(fraction: float) -> None:
            task.fraction = fraction
            if self._cancelled.is_set():
                raise CancelledError

        loaded = self._load(task.job)
        task.pixels = loaded.pixel_count()
        self._changed.set()
        for line in loaded.write(loaded.run(report)):
            task.written.append(line)
            report(1.0)
