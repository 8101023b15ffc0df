"""What the adapters and the installer run; not for users."""

import argparse
import json
import sys
from pathlib import Path

from .. import __version__
from ..files.model.published import SEGMENTATION
from ..runtime.errors import InputError
from ..tools import TOOLS
from . import fetching
from .compiling import compile_kernels
from .jobs import HOST_TOOLS
from .messages import PROTOCOL
from .server import serve


def main() -> None:
    parser = argparse.ArgumentParser(prog="texcore.worker", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("catalogue", help="print the tools as JSON")
    commands.add_parser("warm-up", help="run every tool, which compiles its kernels")
    server = commands.add_parser("serve", help="answer one host's requests")
    server.add_argument("address")
    server.add_argument("host", type=int, help="the process whose end is the worker's end")
    server.add_argument("--idle", type=float, default=600, help="seconds without a request after which to end")
    fetcher = commands.add_parser("fetch-model", help="download or copy the segmentation model")
    fetcher.add_argument("path", type=Path)
    fetcher.add_argument("source", type=Path, nargs="?")
    commands.add_parser("check-model", help="fail if that is damaged").add_argument("path", type=Path)
    writer = commands.add_parser("manual", help="write a host's manual")
    writer.add_argument("docs", type=Path)
    writer.add_argument("host", choices=("gimp", "krita"))
    writer.add_argument("folder", type=Path)
    try:
        _run(parser.parse_args())
    except InputError as error:
        sys.exit(str(error))


def _run(flags: argparse.Namespace) -> None:
    if flags.command == "catalogue":
        public, private = ([tool.described() for tool in each.values()] for each in (TOOLS, HOST_TOOLS))
        catalogue = {"version": __version__, "protocol": PROTOCOL, "tools": public, "host_tools": private}
        print(json.dumps(catalogue, indent=1))
    elif flags.command == "warm-up":
        compile_kernels()
    elif flags.command == "fetch-model":
        fetching.fetch(flags.path, flags.source)
    elif flags.command == "check-model":
        SEGMENTATION.checked_bytes(flags.path)
    elif flags.command == "manual":
        from .manual import write_manual  # of no use to a worker that serves

        write_manual(flags.docs, flags.host, flags.folder)
    else:
        serve(flags.address, flags.host, flags.idle)


if __name__ == "__main__":
    main()
