"""`texcore install`, which hands over to the installer that a wheel carries."""

import runpy
import sys
from collections.abc import Sequence
from pathlib import Path

from ..runtime.errors import InputError

NAME = "install"
SUMMARY = "Put Texcore into GIMP 3 and Krita, check it there, or take it out."


def run_installer(arguments: Sequence[str]) -> int:
    """Return the installer's status. It runs in this process, so that none holds an environment that it removes."""
    package = Path(__file__).parents[1]
    in_wheel = package / "_setup/install.py"
    in_checkout = package.parent / "install.py"
    script = in_wheel if in_wheel.exists() else in_checkout
    if not (script.parent / "plugins/installer").exists():
        raise InputError(f"{in_wheel} is missing; install the texcore package again.")
    sys.argv[1:] = arguments
    return int(runpy.run_path(str(script))["main"]())
