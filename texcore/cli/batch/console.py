"""Lines and one progress bar for several pictures, which get through while another thread has the libraries muted."""

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stderr
from typing import NamedTuple, TextIO

from tqdm import tqdm

from ..messages import complaint, tell
from ..progress import new_bar


class Console(NamedTuple):
    out: TextIO
    errors: TextIO
    bar: tqdm
    quiet: bool

    def say(self, line: str) -> None:
        if not self.quiet:
            self._print(line, self.out)

    def complain(self, problem: object) -> None:
        self._print(complaint(problem), self.errors)

    def show_progress(self, label: str, fraction: float) -> None:
        self.bar.n = fraction
        self.bar.set_description_str(label)

    def end_progress(self) -> None:
        self.bar.close()

    def _print(self, line: str, stream: TextIO) -> None:
        self.bar.clear()
        tell(line, stream)


@contextmanager
def opened_console(quiet: bool) -> Iterator[Console]:
    with _unmutable(sys.stdout) as out, _unmutable(sys.stderr) as errors:
        with redirect_stderr(errors):  # tqdm measures the terminal only for what it takes to be stderr
            bar = new_bar("", quiet)
        with bar:
            yield Console(out, errors, bar, quiet)


def _unmutable(stream: TextIO) -> AbstractContextManager[TextIO]:
    """Return a copy of the stream, since muting replaces descriptors 1 and 2 but not their copies."""
    try:
        descriptor = stream.fileno()
    except (AttributeError, OSError, ValueError):  # it is missing, or no file
        return nullcontext(stream)
    if descriptor not in (1, 2):
        return nullcontext(stream)
    stream.flush()
    return open(os.dup(descriptor), "w", encoding=stream.encoding, errors=stream.errors)
