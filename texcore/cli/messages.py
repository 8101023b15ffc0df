"""What the command says when something is wrong, and what it keeps the libraries from saying."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout


def complaint(problem: object) -> str:
    return f"texcore: {problem}"


def complain(problem: object) -> None:
    print(complaint(problem), file=sys.stderr)


@contextmanager
def libraries_muted() -> Iterator[None]:
    """Some decoders print their own account of a damaged file. Only one thread at a time may mute them."""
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
