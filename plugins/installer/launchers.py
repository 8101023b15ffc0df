"""The `texcore` command, the script that uninstalls, and the entry in Windows' list of programs."""

import os
import shlex
import sys
from contextlib import suppress
from pathlib import Path

from . import places
from .files import Changes
from .sources import SCRIPT_SYSTEM, UNINSTALL_SCRIPTS

_MARK = "Written by Texcore's installer"
PROGRAMS_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\Texcore"


def uninstaller() -> Path:
    return places.home() / UNINSTALL_SCRIPTS[SCRIPT_SYSTEM]


def is_someone_elses(path: Path) -> bool:
    """Whether a file that is not our script is there. pip, for one, puts its own `texcore` in the same folder."""
    try:
        return _MARK.encode() not in path.read_bytes()
    except OSError:
        return os.path.lexists(path)


def place_command(changes: Changes, python: Path) -> None:
    if sys.platform == "win32":
        _write(changes, places.command(), f"@{_beside_script(python)} -I -m texcore %*")
    else:
        _write(changes, places.command(), f'exec {shlex.quote(str(python))} -I -m texcore "$@"')


def place_uninstaller(changes: Changes, python: Path) -> None:
    installer = places.home() / "install.py"
    if sys.platform == "win32":
        # One line, as the file is gone when it ends; and from elsewhere, as a current folder cannot be deleted.
        start = f"{_beside_script(python)} -I {_beside_script(installer)}"
        _write(changes, uninstaller(), f'@cd /d "%SystemRoot%" & {start} --uninstall --double-clicked %* & exit /b')
    else:
        start = shlex.join([str(python), "-I", str(installer)])
        _write(changes, uninstaller(), f'exec {start} --uninstall --double-clicked "$@"')


def _beside_script(path: Path) -> str:
    """A quoted path relative to the batch file, so that no user's name has to survive a code page."""
    return f'"%~dp0{os.path.relpath(os.path.realpath(path), os.path.realpath(places.home()))}"'


def _write(changes: Changes, path: Path, line: str) -> None:
    heading = f"@rem {_MARK}" if sys.platform == "win32" else f"#!/bin/sh\n# {_MARK}"
    changes.claim(path).write_text(f"{heading}\n{line}\n", encoding="utf-8", errors="surrogateescape")
    path.chmod(0o755)


def list_among_programs(version: str) -> None:
    """Have Windows offer to uninstall Texcore in Settings > Apps."""
    if sys.platform == "win32":
        import winreg

        texts = {
            "DisplayName": "Texcore",
            "DisplayVersion": version,
            "InstallLocation": str(places.home()),
            "UninstallString": f'"{os.environ.get("COMSPEC", "cmd.exe")}" /d /s /c ""{uninstaller()}""',
        }
        with suppress(OSError), winreg.CreateKey(winreg.HKEY_CURRENT_USER, PROGRAMS_KEY) as key:
            for name, text in texts.items():
                winreg.SetValueEx(key, name, 0, winreg.REG_SZ, text)
            for name in ("NoModify", "NoRepair"):
                winreg.SetValueEx(key, name, 0, winreg.REG_DWORD, 1)


def unlist_among_programs() -> None:
    if sys.platform == "win32":
        import winreg

        with suppress(OSError):
            winreg.DeleteKey(winreg.HKEY_CURRENT_USER, PROGRAMS_KEY)
