"""What the command says when something is wrong, and what it keeps the libraries from saying."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TextIO


def complaint(problem: object) -> str:
    return f"texcore: {problem}"


def complain(problem: object) -> None:
    tell(complaint(problem), sys.stderr)


def tell(text: str, stream: TextIO, end: str = "\n") -> None:
    """Print the text. The work goes on when nobody listens any more, as after `| head`."""
    try:
        print(text, end=end, file=stream, flush=True)
    except OSError:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())  # or else Python would complain as it ends


@contextmanager
def libraries_muted() -> Iterator[None]:
    """Silence the decoders' own accounts of a damaged file. Only one thread at a time may do so."""
    if not (sys.stdout and sys.stderr):  # it was started without them
        yield
        return
    sys.stdout.flush()
    with open(os.devnull, "w") as nowhere, redirect_stdout(nowhere):
        saved = {stream: os.dup(stream) for stream in (1, 2)}
        try:
            for stream in saved:
                os.dup2(nowhere.fileno(), stream)
            yield
        finally:
            for stream, copy in saved.items():
                os.dup2(copy, stream)
                os.close(copy)
