"""Where Texcore is being installed from."""

from __future__ import annotations

import os
import shutil
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple

SETUP = "_setup"  # the folder in an installed `texcore` package that holds install.py and `plugins`
BUNDLE_MARK = "texcore-bundle"  # a file in a release archive's Python
PYTHON_COMMAND = "py" if sys.platform == "win32" else "python3"
INSTALL_SCRIPTS = {"windows": "Install Texcore.cmd", "linux": "install.sh"}
UNINSTALL_SCRIPTS = {"windows": "Uninstall Texcore.cmd", "linux": "uninstall.sh"}
SCRIPT_SYSTEM = "windows" if sys.platform == "win32" else "linux"
_PARTS = ("common", "gimp", "installer", "krita")


class Source(NamedTuple):
    """A checkout, an installed package or a release archive; or the copy in Texcore's folder, which cannot install."""

    folder: Path  # that holds install.py and `plugins`

    @property
    def is_checkout(self) -> bool:
        return (self.folder / "pyproject.toml").exists()

    @property
    def is_package(self) -> bool:
        return self.folder.name == SETUP

    @property
    def package(self) -> Path:
        return self.folder.parent if self.is_package else self.folder / "texcore"

    @property
    def docs(self) -> Path:
        return self.folder / "docs"

    @property
    def libraries(self) -> Path:
        return self.folder / "plugins/installer/libraries.txt"

    @property
    def runs_here(self) -> bool:
        """Whether this Python has the package and finds it in isolated mode, which ignores `pip install --user`."""
        return self.is_package and os.path.realpath(sysconfig.get_path("purelib")) == str(self.package.parent)

    @property
    def is_bundle(self) -> bool:
        return self.runs_here and Path(sys.prefix, BUNDLE_MARK).exists()

    @property
    def remedy(self) -> str:
        if self.is_bundle:
            return f"unpack Texcore's archive and open “{INSTALL_SCRIPTS[SCRIPT_SYSTEM]}” again"
        if self.is_package:
            return "run “texcore install” again"
        return f"run “{PYTHON_COMMAND} install.py” again in a copy of Texcore"

    def copy_package(self, site_packages: Path) -> None:
        """Copy the package, laid out as its wheel does. That takes no build tools, and so works from any source."""
        package = site_packages / "texcore"
        copy_files(self.package, package)
        if not self.is_package:
            self.copy_installer(package / SETUP, _PARTS)
            copy_files(self.docs, package / SETUP / "docs")

    def copy_installer(self, destination: Path, parts: tuple[str, ...]) -> None:
        for part in parts:
            copy_files(self.folder / "plugins" / part, destination / "plugins" / part)
        for name in ("install.py", "plugins/__init__.py"):
            shutil.copyfile(self.folder / name, destination / name)


def copy_files(source: Path, destination: Path) -> None:
    """Copy a folder without times or modes: GIMP reads a plug-in again only when its time changes."""
    destination.mkdir(parents=True, exist_ok=True)
    for path in source.iterdir():
        if path.name == "__pycache__" or path.name.startswith("."):
            continue
        if path.is_dir():
            copy_files(path, destination / path.name)
        else:
            shutil.copyfile(path, destination / path.name)
