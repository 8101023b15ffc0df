"""A throw-away home, and environments that are made at once. tests/hosts and tests/platforms run the real thing."""

import os
import sys

import pytest
from support.homes import add_file

from plugins.installer import launchers, providing
from plugins.installer.actions import checking
from plugins.installer.environments import Environment, venv_python


@pytest.fixture
def home(tmp_path, monkeypatch):
    def make_venv(folder, flatpak, *_):
        return Environment(add_file(venv_python(folder)), flatpak)

    folder = tmp_path / "Zoë's home & 100%"
    for name in [name for name in os.environ if name.startswith(("XDG_", "GIMP"))]:
        monkeypatch.delenv(name)
    folders = {"HOME": folder, "PATH": tmp_path / "bin"}
    if sys.platform == "win32":
        folders |= {"USERPROFILE": folder, "PROGRAMFILES": tmp_path / "programs", "TEMP": tmp_path / "temporary"}
        folders |= {"APPDATA": folder / "AppData/Roaming", "LOCALAPPDATA": folder / "AppData/Local"}
    for name, path in folders.items():
        path.mkdir(parents=True, exist_ok=True)
        monkeypatch.setenv(name, str(path))
    monkeypatch.setattr(launchers, "PROGRAMS_KEY", rf"Software\Texcore tests {os.getpid()}")
    monkeypatch.setattr(providing, "make_venv", make_venv)
    monkeypatch.setattr(Environment, "site_packages", lambda environment: environment.python.parents[1] / "site")
    monkeypatch.setattr(Environment, "run", lambda *_, **__: '{"version": "9.9", "tools": []}')
    monkeypatch.setattr(checking, "try_adapter", lambda *_: None)
    yield folder
    if os.name == "nt":  # a test may have changed sys.platform
        monkeypatch.setattr(sys, "platform", "win32")
        launchers.unlist_among_programs()
