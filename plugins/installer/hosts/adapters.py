"""Laying out an adapter where its host will find it."""

import json
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any

from .. import places
from ..files import Changes
from ..sources import Source, copy_files
from .finding import Host

PACKAGE = "texcore_plugin"
HELP = "help/en"
_INSTALLATION = "common/installation.json"


def paths_of(host: Host) -> list[Path]:
    """Everything that is placed for a host."""
    if host.program == "gimp":
        return [host.folder / "plug-ins/texcore"]
    names = (f"pykrita/{PACKAGE}", f"pykrita/{PACKAGE}.desktop", f"actions/{PACKAGE}.action")
    return [host.folder / name for name in names]


def package_of(host: Host) -> Path:
    folder = paths_of(host)[0]
    return folder / PACKAGE if host.program == "gimp" else folder


def is_in(host: Host) -> bool:
    """Whether the host has an adapter of this installation."""
    return bool(pythons_of(package_of(host)))


def place(changes: Changes, source: Source, host: Host) -> None:
    if host.program == "gimp":
        _place_in_gimp(changes, source, host)
    else:
        _place_in_krita(changes, source, host)


def _place_in_gimp(changes: Changes, source: Source, gimp: Host) -> None:
    _let_gimp_make_its_profile(gimp)
    [folder] = map(changes.claim, paths_of(gimp))
    package = _copy_package(source, gimp, "")
    script = (package / "gimp/main.py").replace(folder / "texcore.py")
    script.write_bytes(script.read_bytes().replace(b"\r\n", b"\n"))  # a checkout made on Windows
    script.chmod(0o755)


def _place_in_krita(changes: Changes, source: Source, krita: Host) -> None:
    _, *files = map(changes.claim, paths_of(krita))
    package = _copy_package(source, krita, "from .krita.main import register\n\nregister()\n")
    for path in files:
        shutil.move(package / "krita" / path.name, path)


def _copy_package(source: Source, host: Host, first_lines: str) -> Path:
    package = package_of(host)
    for part in ("common", host.program):
        copy_files(source.folder / "plugins" / part, package / part)
    (package / "__init__.py").write_text(first_lines, encoding="utf-8")
    return package


def _let_gimp_make_its_profile(gimp: Host) -> None:
    """Start GIMP once if its profile is missing. It carries older settings over only if it makes the folder itself."""
    if gimp.command and not gimp.folder.exists() and any(gimp.folder.parent.glob("[23].*")):
        with suppress(OSError, subprocess.TimeoutExpired):
            command = [*gimp.command, "-i", "-d", "-f", "--quit"]
            subprocess.run(command, capture_output=True, timeout=180, stdin=subprocess.DEVNULL)


def write_installation(changes: Changes, package: Path, installation: dict[str, Any]) -> None:
    changes.protect(package / _INSTALLATION)
    (package / _INSTALLATION).write_text(json.dumps(installation), encoding="utf-8")


def pythons_of(package: Path) -> dict[str, str]:
    """The workers' Pythons, by Flatpak application. Empty unless this is an adapter of this installation."""
    try:
        installation = json.loads((package / _INSTALLATION).read_text(encoding="utf-8"))
        return dict(installation["pythons"]) if installation["library"] == str(places.library()) else {}
    except (OSError, ValueError, TypeError, KeyError):
        return {}
