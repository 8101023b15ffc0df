"""Choosing a Python that can work, or saying in one sentence why there is none."""

from __future__ import annotations

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Iterator, NamedTuple, Sequence

from ..errors import InstallError
from . import python_facts
from .python_facts import Facts

OLDEST, NEWEST = 11, 15
# The minor versions of Python 3 for which everything in libraries.txt has wheels.
SUPPORTED = {
    ("linux", "x86_64"): range(OLDEST, NEWEST + 1),
    ("linux", "arm64"): range(OLDEST, NEWEST + 1),
    ("darwin", "x86_64"): range(OLDEST, 14),
    ("darwin", "arm64"): range(OLDEST, NEWEST + 1),
    ("win32", "x86_64"): range(OLDEST, NEWEST + 1),
    ("win32", "arm64"): range(12, 15),
}
OLDEST_GLIBC = [2, 28]
OLDEST_MACOS = {"x86_64": [10, 15], "arm64": [12]}


class Needs(NamedTuple):
    libraries: bool = True  # they are to be installed for this Python
    app_data: bool = True  # the hosts must see what it writes


def objection(facts: Facts, needs: Needs) -> str:
    """Why this Python will not do, and what to do about it; empty if it will."""
    minors = SUPPORTED.get((facts.system, facts.processor), range(OLDEST, NEWEST + 1))
    origin = "your system's packages" if facts.system == "linux" else "python.org"
    has_bundle = facts.system == "win32" or (facts.system, facts.processor) == ("linux", "x86_64")
    otherwise = ", or use an archive, which needs no Python (see docs/install.md)." if has_bundle else "."
    remedy = f"install Python 3.{minors[-1]} from {origin}{otherwise}"
    trouble = _machine_trouble(facts)
    if needs.libraries and trouble:
        return trouble
    if facts.minor < OLDEST or (needs.libraries and facts.minor not in minors):
        return f"Texcore needs Python 3.{minors[0]} to 3.{minors[-1]} here, and this is 3.{facts.minor}: {remedy}"
    if needs.app_data and facts.is_redirected:
        return f"The Microsoft Store's Python hides what it installs from GIMP and Krita: {remedy}"
    if not needs.libraries:
        return ""
    if not facts.is_standard or facts.processor == "32-bit":
        return f"Texcore needs the ordinary 64-bit build of Python, which this is not: {remedy}"
    if not facts.has_cpp_runtime:
        return f"Texcore needs MSVCP140.dll: install Microsoft's Visual C++ Redistributable{otherwise}"
    if not facts.has_pip:
        return f"This Python has no pip: on Debian or Ubuntu, install the package python3-venv{otherwise}"
    return ""


def _machine_trouble(facts: Facts) -> str:
    """What no other Python would mend."""
    if facts.processor != "32-bit" and (facts.system, facts.processor) not in SUPPORTED:
        return (
            f"Texcore's libraries are not built for {facts.system} on {facts.processor}: "
            "use Windows, macOS or Linux, on x86-64 or ARM."
        )
    if facts.system == "linux" and facts.system_version < OLDEST_GLIBC:
        return "Texcore's libraries need glibc 2.28 or later: use a Linux such as Debian 10, Ubuntu 20.04 or newer."
    oldest = OLDEST_MACOS.get(facts.processor, [])
    if facts.system == "darwin" and facts.system_version < oldest:
        return f"Texcore's libraries need macOS {'.'.join(map(str, oldest))} or later: upgrade macOS."
    return ""


def choose(needs: Needs) -> str:
    """This Python if it will do, and otherwise the newest other that will."""
    own = python_facts.gather()
    trouble = objection(own, needs)
    if not trouble:
        return own.executable
    others = [facts for facts in map(facts_of, _candidates()) if facts and not objection(facts, needs)]
    if not others:
        raise InstallError(trouble)
    return max(others, key=lambda facts: facts.minor).executable


def facts_of(command: Sequence[str]) -> Facts | None:
    """The facts of the Python that the command starts; None if it starts none that can tell."""
    try:
        return Facts(*json.loads(_output([*command, "-I", "-"], Path(python_facts.__file__).read_bytes())))
    except (ValueError, TypeError):
        return None


def _candidates() -> Iterator[list[str]]:
    names = ("python3", "python", *(f"python3.{minor}" for minor in range(OLDEST, NEWEST + 1)))
    for program in filter(None, map(shutil.which, names)):
        yield [program]
    launcher = shutil.which("py")
    if sys.platform == "win32" and launcher:
        # Only what it lists: asked for another version, it may download that.
        for tag in re.findall(r"^\s*(-\S+)", _output([launcher, "-0"]), re.MULTILINE):
            yield [launcher, re.sub(r"[\[\]]", "", tag)]


def _output(command: list[str], given: bytes = b"") -> str:
    try:
        return subprocess.run(command, input=given, capture_output=True, timeout=60).stdout.decode(errors="replace")
    except (OSError, subprocess.TimeoutExpired):
        return ""
