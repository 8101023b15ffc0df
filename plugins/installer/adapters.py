"""Laying out an adapter where its host will find it."""

import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from .environments import InstallError
from .files import Changes
from .places import GimpProfile, KritaProfile

PACKAGE = "texcore_plugin"
_LAUNCHER_MARK = "Written by Texcore's installer"


def copy_sources(source: Path, destination: Path) -> None:
    """Without the files' times or modes: GIMP reads a plug-in again only when its time changes."""
    destination.mkdir(parents=True, exist_ok=True)
    for path in source.glob("*.py"):
        shutil.copyfile(path, destination / path.name)


def _copy_package(checkout: Path, host: str, package: Path, installation: str, first_lines: str = "") -> None:
    for part in ("common", host):
        copy_sources(checkout / "plugins" / part, package / part)
    (package / "__init__.py").write_text(first_lines, encoding="utf-8")
    (package / "common/installation.json").write_text(installation, encoding="utf-8")


def place_gimp(changes: Changes, checkout: Path, profile: GimpProfile, installation: str) -> Path:
    if profile.command and not profile.folder.exists() and any(profile.folder.parent.glob("[23].*")):
        # GIMP carries older settings over only if it makes the folder itself.
        with suppress(OSError, subprocess.TimeoutExpired):
            subprocess.run(
                [*profile.command, "-i", "-d", "-f", "--quit"],
                capture_output=True,
                timeout=180,
                stdin=subprocess.DEVNULL,
            )
    folder = changes.claim(profile.folder / "plug-ins/texcore")
    _copy_package(checkout, "gimp", folder / PACKAGE, installation)
    script = (folder / PACKAGE / "gimp/main.py").replace(folder / "texcore.py")
    script.write_bytes(script.read_bytes().replace(b"\r\n", b"\n"))  # a checkout made on Windows
    script.chmod(0o755)
    return folder / PACKAGE


def place_krita(changes: Changes, checkout: Path, profile: KritaProfile, installation: str) -> Path:
    package = changes.claim(profile.resources / "pykrita" / PACKAGE)
    _copy_package(checkout, "krita", package, installation, "from .krita.main import register\n\nregister()\n")
    for folder, name in (("pykrita", f"{PACKAGE}.desktop"), ("actions", f"{PACKAGE}.action")):
        shutil.copyfile(checkout / "plugins/krita" / name, changes.claim(profile.resources / folder / name))
    return package


def place_command(changes: Changes, path: Path, python: Path) -> None:
    if path.exists() and _LAUNCHER_MARK.encode() not in path.read_bytes():
        raise InstallError(f"{path} exists and is not the installer's, so it was left alone")
    if sys.platform == "win32":  # relative to the file, so that no user's name has to survive a code page
        text = f'@rem {_LAUNCHER_MARK}\n@"%~dp0{python.relative_to(path.parent)}" -I -m texcore %*\n'
    else:
        text = f'#!/bin/sh\n# {_LAUNCHER_MARK}\nexec {shlex.quote(str(python))} -I -m texcore "$@"\n'
    changes.claim(path).write_text(text, encoding="utf-8", errors="surrogateescape")
    path.chmod(0o755)
