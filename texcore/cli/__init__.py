"""The `texcore` command."""

import sys
import warnings
from collections.abc import Sequence

from ..imaging.errors import InputError
from . import fetching, installing
from .flags import build_parser
from .running import complain, run_tool


def main(arguments: Sequence[str] | None = None) -> int:
    """Exits with 0 on success, 1 if any input was refused, 2 for wrong flags and 130 when interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if words[:1] == [installing.NAME]:
            return installing.run_installer(words[1:])
        flags = build_parser().parse_args(words)
        if "tool" not in flags:
            return fetching.run(flags)
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: complain(message)
            return 0 if run_tool(flags.tool, flags) else 1
    except InputError as error:
        complain(error)
        return 1
    except KeyboardInterrupt:
        complain("interrupted.")
        return 130
