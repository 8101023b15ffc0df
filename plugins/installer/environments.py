"""Making a private Python environment, and running things in it."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple


class InstallError(Exception):
    """Its text is meant for the user."""


def run(*command: str | Path, doing: str) -> str:
    variables = {
        key: value
        for key, value in os.environ.items()
        if key not in ("PYTHONHOME", "PYTHONPATH", "PIP_USER", "PIP_TARGET", "PIP_PREFIX", "NUMBA_CACHE_DIR")
    }
    try:
        done = subprocess.run(
            command, capture_output=True, stdin=subprocess.DEVNULL, env=variables | {"PYTHONUTF8": "1"}
        )
    except OSError as error:
        raise InstallError(f"{doing} failed: {command[0]} cannot be run ({error.strerror}).") from error
    if done.returncode:
        lines = (done.stdout + done.stderr).decode(errors="replace").strip().splitlines()
        raise InstallError(f"{doing} failed:\n    " + "\n    ".join(lines[-12:]))
    return done.stdout.decode(errors="replace")


class Environment(NamedTuple):
    folder: Path
    flatpak: str = ""  # the application in whose sandbox it runs

    @property
    def python(self) -> Path:
        return self.folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")

    def _launcher(self, program: str | Path, *extra: str) -> tuple[str | Path, ...]:
        return ("flatpak", "run", f"--command={program}", *extra, self.flatpak) if self.flatpak else (program,)

    def module(self, *arguments: str | Path, doing: str) -> str:
        return run(*self._launcher(self.python), "-I", "-X", "utf8", "-m", *arguments, doing=doing)

    def create(self, *requirement: str) -> None:
        venv = (*self._launcher("python3" if self.flatpak else sys.executable), "-m", "venv")
        pip = (*self._launcher(self.python, "--share=network"), "-I", "-X", "utf8", "-m", "pip")
        try:
            run(*venv, self.folder, doing="Making a Python environment")
        except InstallError as error:
            # Debian and Ubuntu ship Python without the part that puts pip into an environment.
            if self.flatpak or subprocess.run([sys.executable, "-m", "pip", "-V"], capture_output=True).returncode:
                raise InstallError(f"{error}\nOn Debian or Ubuntu, install the package python3-venv.") from error
            run(*venv, "--without-pip", self.folder, doing="Making a Python environment")
            pip = (sys.executable, "-m", "pip", "--python", self.python)
        run(
            *pip,
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "--only-binary=:all:",
            *requirement,
            doing="Downloading and installing the libraries",
        )

    def compile_kernels(self) -> None:
        self.module("texcore.worker", "rehearse", doing="Compiling and trying the tools")
