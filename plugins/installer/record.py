"""What an installation added, so that exactly that can be checked and removed."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from . import places
from .environments import venv_python
from .errors import InstallError
from .files import write_atomically
from .hosts.adapters import pythons_of

_VERSION = 2
FILE_NAME = "record.json"


@dataclass
class Record:
    version: int = _VERSION
    pythons: dict[str, str] = field(default_factory=dict)  # by Flatpak application; "" is the system
    adapters: list[str] = field(default_factory=list)
    placed: list[str] = field(default_factory=list)
    made_folders: list[str] = field(default_factory=list)
    made_files: list[str] = field(default_factory=list)  # removed only if they end up empty
    kritarcs: dict[str, str] = field(default_factory=dict)  # with what was appended besides the one line
    skipped: dict[str, str] = field(default_factory=dict)  # why, by a host's label
    remedy: str = "install Texcore again"

    @staticmethod
    def load() -> "Record | None":
        path = places.home() / FILE_NAME
        if not path.exists():
            return None
        try:
            stored = json.loads(path.read_text(encoding="utf-8"))
            if stored["version"] > _VERSION:
                raise InstallError(f"A newer Texcore is installed; use {places.home() / 'install.py'} to remove it.")
            return Record(**(_from_version_1(stored) if stored["version"] == 1 else stored))
        except (ValueError, TypeError, KeyError, AttributeError):
            return None  # installing again writes a new one

    def pythons_in_use(self) -> set[str]:
        """The workers' Pythons, with those of an earlier version, which a host that was skipped still uses."""
        of_adapters = (python for package in self.adapters for python in pythons_of(Path(package)).values())
        return {*self.pythons.values(), *of_adapters}

    def save(self) -> None:
        write_atomically(places.home() / FILE_NAME, json.dumps(asdict(self), indent=1).encode())


def _from_version_1(stored: dict[str, Any]) -> dict[str, Any]:
    """The record in today's form. Version 1 named the environments' folders, which were always venvs."""
    folders = stored.pop("environments")
    pythons = {flatpak: str(venv_python(Path(folder))) for flatpak, folder in folders.items()}
    return stored | {"version": _VERSION, "pythons": pythons}
