"""Deciding which Python each host's worker runs on, and making no more environments than that takes."""

import secrets
import shutil
import sys
from pathlib import Path

from . import places
from .console import Console
from .environments import Environment, copy_this_python, make_venv
from .errors import InstallError
from .files import Changes
from .pythons import choosing
from .running import answer_of, starter
from .sources import Source

_ROOM = 800 * 10**6  # bytes for an environment, and its downloads


def for_system(changes: Changes, source: Source, console: Console) -> Environment:
    """The system's environment. A package that pip installed keeps its own, as does one in Texcore's folder already."""
    this_python = Path(sys.executable)
    if not source.runs_here:
        environment = _private(_new_folder(changes), "", source, console)
    elif source.is_bundle and not places.environment_of(this_python):
        environment = copy_this_python(_new_folder(changes), console)
    else:
        environment = Environment(this_python)
    _compile(environment, console)
    return environment


def for_flatpak(changes: Changes, source: Source, flatpak: str, existing: list[Path], console: Console) -> Environment:
    """An environment for a sandbox: the first of `existing` that runs there, or else a new one.

    A release archive's Python runs in any sandbox, and a venv in one that has the same version of Python.
    """
    console.step(f"Trying the sandbox of {flatpak}")
    for python in existing:
        if (shared := Environment(python, flatpak)).works():
            return shared
    folder = _new_folder(changes)
    if not answer_of(*starter("echo", flatpak), "started"):
        raise InstallError(f"its sandbox does not start; see what “flatpak run {flatpak}” says")
    if not answer_of(*starter("ls", flatpak), "-d", folder):
        raise InstallError(
            f"its sandbox cannot see Texcore's folder; "
            f"run “flatpak override --user --filesystem=home {flatpak}” and install again"
        )
    facts = choosing.facts_of(starter("python3", flatpak))
    if facts is None or choosing.objection(facts, choosing.Needs()):
        raise InstallError(
            "its sandbox has no Python that can run Texcore; “install.py --bundle” builds an archive with one"
        )
    environment = _private(folder, flatpak, source, console)
    _compile(environment, console)
    return environment


def _new_folder(changes: Changes) -> Path:
    folder = changes.claim(places.home() / f"{places.ENVIRONMENT_PREFIX}{secrets.token_hex(4)}")
    folder.mkdir()
    free = shutil.disk_usage(folder).free
    if free < _ROOM:
        raise InstallError(f"Texcore needs {_ROOM // 10**6} MB in {places.home()}, and {free // 10**6} MB are free.")
    return folder


def _private(folder: Path, flatpak: str, source: Source, console: Console) -> Environment:
    libraries = shutil.copyfile(source.libraries, folder / source.libraries.name)  # a sandbox may not see the source
    environment = make_venv(folder, flatpak, ["--requirement", libraries], console)
    source.copy_package(environment.site_packages())
    return environment


def _compile(environment: Environment, console: Console) -> None:
    console.step("Compiling the tools, which takes a minute or two")
    environment.compile_kernels(console)
