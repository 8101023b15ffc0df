"""Laying out a user's files as the hosts do, on whichever system the tests run."""

import os
import sys
from pathlib import Path

import pytest
from support.scenes import CHECKOUT

from plugins.installer.actions import checking, installing, uninstalling
from plugins.installer.console import Console
from plugins.installer.hosts.finding import Choice
from plugins.installer.model import ModelChoice
from plugins.installer.sources import Source

KRITARC = (
    b"\xef\xbb\xbfAuthor=Zo\xeb\r\n\r\n[python]\r\nenable_other=true\r\n\r\n[a][b]\r\nkey[$e]=100%\r\nkey[$e]=again"
)
# GIMP's profiles, Krita's settings and Krita's resources.
LAYOUTS = {
    "linux": (".config/GIMP", ".config/kritarc", ".local/share/krita"),
    "win32": ("AppData/Roaming/GIMP", "AppData/Local/kritarc", "AppData/Roaming/krita"),
    "darwin": ("Library/Application Support/GIMP", "Library/Preferences/kritarc", "Library/Application Support/krita"),
}
GIMP, SETTINGS, KRITA = LAYOUTS[sys.platform]
ON_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="Flatpak and Snap are Linux's")
ON_WINDOWS = pytest.mark.skipif(sys.platform != "win32", reason="concerns Windows alone")


def install(folder=CHECKOUT, model=None, **choice):
    return installing.install(Source(folder), Choice(**choice), model or ModelChoice(), Console())


def uninstall(**choice):
    uninstalling.uninstall(Choice(**choice), Console())


def check():
    return checking.check(Console())


def add_file(path, content=b""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


def add_program(name, script):
    path = add_file(Path(os.environ["PATH"], name), f"#!/bin/sh\n{script}\n".encode())
    path.chmod(0o755)
    return path


def add_both_hosts(home):
    for version in ("2.10", "3.0", "3.2"):
        add_file(home / GIMP / version / "gimprc")
    add_file(home / SETTINGS, KRITARC)


def add_unused_hosts():
    """GIMP 3.2 and Krita, which have never been started."""
    if sys.platform == "win32":
        add_file(Path(os.environ["PROGRAMFILES"], "GIMP 3/bin/gimp-console-3.2.exe"))
        add_file(Path(os.environ["PROGRAMFILES"], "Krita (x64)/bin/krita.exe"))
    else:
        add_program("gimp", "echo GNU Image Manipulation Program version 3.2.1")
        add_program("krita", "")


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def gimp_plug_in(home, version="3.0"):
    return home / GIMP / version / "plug-ins/texcore"


def krita_plug_in(home):
    return home / KRITA / "pykrita/texcore_plugin"
