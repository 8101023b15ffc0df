#!/usr/bin/env python3
"""Install Texcore for this user: in GIMP 3, in Krita and as a command. Run it again to upgrade or repair."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
sys.dont_write_bytecode = True
sys.path.insert(0, str(FOLDER))

from plugins.installer import console
from plugins.installer.errors import InstallError
from plugins.installer.flags import parse_flags
from plugins.installer.pythons import choosing
from plugins.installer.sources import Source

_HANDED_OVER = "TEXCORE_HANDED_OVER"  # set for the Python that this one starts in its place


def hand_over(python: str) -> int:
    print(f"Using {python}, as this Python will not do.")
    process = subprocess.Popen([python, __file__, *sys.argv[1:]], env={**os.environ, _HANDED_OVER: "1"})
    while True:
        with suppress(KeyboardInterrupt):  # it gets that too, and needs time to put things back
            return process.wait()


def run_with_a_fitting_python(source: Source, flags: argparse.Namespace) -> int:
    is_installing = source.is_checkout or source.is_package
    needs = choosing.Needs(
        libraries=is_installing and not (flags.check or flags.uninstall or source.runs_here),
        app_data=not flags.stays_in_checkout,
    )
    try:
        python = choosing.choose(needs)
    except InstallError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    if python != sys.executable:
        return hand_over(python)
    from plugins.installer.main import main  # which needs Python 3.11

    return main(source, flags)


def main() -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    source = Source(FOLDER)
    flags = parse_flags(sys.argv[1:], "texcore install" if source.is_package else "install.py", source.is_checkout)
    status = run_with_a_fitting_python(source, flags)
    by_batch_file = flags.double_clicked and sys.platform == "win32"
    if _HANDED_OVER not in os.environ and (by_batch_file or (not sys.argv[1:] and console.closes_with_us())):
        console.wait_for_enter()
    return status


if __name__ == "__main__":
    sys.exit(main())
