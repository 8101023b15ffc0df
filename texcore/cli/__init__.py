"""The `texcore` command. It loads the libraries only once it can take a Ctrl-C."""

import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext

from ..runtime.errors import InputError
from . import installing, interrupts, loading
from .messages import complain, tell


def main(arguments: Sequence[str] | None = None) -> int:
    """Return 0 on success, 1 if any input was refused, 2 for wrong flags, or 128 plus a signal's number."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if words[:1] == [installing.NAME]:
            return installing.run_installer(words[1:])
        with interrupts.ending_at_once() if arguments is None else nullcontext():
            return _run(words, is_process=arguments is None)
    except InputError as error:
        complain(error)
        return 1
    except KeyboardInterrupt as interrupt:
        complain(interrupts.MESSAGE)
        return interrupts.status_of(interrupt)
    finally:
        tell("", sys.stdout, end="")


def _run(words: list[str], *, is_process: bool) -> int:
    with loading.quickly() if is_process else nullcontext():
        from . import fetching, parsing, running

        flags = parsing.parsed(words)
    if "tool" not in flags:
        with interrupts.unwinding():
            return fetching.run(flags)
    with warnings.catch_warnings(action="default", category=UserWarning):
        warnings.showwarning = lambda message, *_, **__: complain(message)
        return 0 if running.run_tool(flags.tool, flags) else 1
