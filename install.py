#!/usr/bin/env python3
"""Install Texcore for this user: in GIMP 3, in Krita and as a command. Run it again to upgrade or repair."""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
CHECKOUT = Path(__file__).resolve().parent


def parse_flags() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    actions = parser.add_mutually_exclusive_group()
    actions.add_argument("--check", action="store_true", help="say what is installed and whether it works")
    actions.add_argument("--uninstall", action="store_true", help="remove everything that the installer added")
    actions.add_argument(
        "--demo",
        action="store_true",
        help="heal the bundled photo, from an environment in this folder; installs nothing elsewhere",
    )
    actions.add_argument(
        "--test", action="store_true", help="run the tests from that environment; further arguments go to pytest"
    )
    flags, rest = parser.parse_known_args()
    return (flags, rest) if flags.test else (parser.parse_args(), [])


def rerun_with_newer_python() -> int:
    for minor in range(OLDEST_PYTHON[1] + 8, OLDEST_PYTHON[1] - 1, -1):
        python = shutil.which(f"python3.{minor}")
        if python and subprocess.run([python, "-V"], capture_output=True).returncode == 0:
            return subprocess.call([python, __file__, *sys.argv[1:]])
    print(
        f"Texcore needs Python {'.'.join(map(str, OLDEST_PYTHON))} or later, and this is {sys.version.split()[0]}. "
        "Install a newer one from python.org or your system's packages.",
        file=sys.stderr,
    )
    return 1


def main() -> int:
    flags, pytest_arguments = parse_flags()
    if sys.version_info < OLDEST_PYTHON:
        return rerun_with_newer_python()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    sys.dont_write_bytecode = True
    sys.path.insert(0, os.fspath(CHECKOUT))
    from plugins.installer import checking, environments, in_checkout, installing

    try:
        if flags.check:
            return 0 if checking.check() else 1
        if flags.test:
            return in_checkout.test(CHECKOUT, pytest_arguments)
        if flags.uninstall:
            installing.uninstall()
        elif flags.demo:
            in_checkout.demo(CHECKOUT)
        else:
            installing.install(CHECKOUT)
    except (environments.InstallError, OSError) as error:
        print(f"\ninstall.py: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\ninstall.py: interrupted.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
