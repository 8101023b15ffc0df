"""The real pip, with a user's settings, and an index that is a folder."""

import os
import socket
import sys
import venv
import zipfile

import pytest
from support.homes import add_file

from plugins.installer.console import Console
from plugins.installer.environments import Environment, install_with, venv_python
from plugins.installer.errors import InstallError

pytest.importorskip("pip")


def add_wheel(index, name, needs=""):
    with zipfile.ZipFile(wheel := add_file(index / name / f"{name}-1-py3-none-any.whl"), "w") as archive:
        archive.writestr(f"{name}.py", "")
        archive.writestr(f"{name}-1.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n{needs}")
        archive.writestr(f"{name}-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        archive.writestr(f"{name}-1.dist-info/RECORD", "")
    add_file(index / name / "index.html", f'<a href="{wheel.name}">{wheel.name}</a>'.encode())


@pytest.fixture
def settings(tmp_path, monkeypatch):
    """The user's pip.conf. The machine's own indexes are overridden."""
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    monkeypatch.setenv("PIP_EXTRA_INDEX_URL", " ")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    add_wheel(tmp_path / "index", "brush", "Requires-Dist: bristle\n")
    add_wheel(tmp_path / "index", "bristle")
    return tmp_path / "pip.conf"


def installed(folder, name):
    venv.create(folder)
    install_with((sys.executable, "-m", "pip", "--python", str(venv_python(folder))), [name], Console())
    return sorted(path.stem for path in Environment(venv_python(folder)).site_packages().glob("*.py"))


def test_only_the_way_to_the_packages_counts(settings, tmp_path, monkeypatch):
    elsewhere = tmp_path / "elsewhere"
    unwanted = dict.fromkeys(("user", "require-virtualenv", "require-hashes", "no-deps", "dry-run", "quiet"), "1")
    unwanted |= dict.fromkeys(("target", "prefix", "root"), str(elsewhere))
    unwanted |= {"constraint": str(add_file(tmp_path / "constraints.txt", b"bristle<1")), "no-binary": ":all:"}
    lines = "".join(f"{name} = {value}\n" for name, value in unwanted.items())
    index = (tmp_path / "index").as_uri()
    settings.write_text(f"[install]\nindex-url = {index}\n{lines}[global]\nindex-url = {index}/wrong\n{lines}")
    for name, value in unwanted.items():
        monkeypatch.setenv(f"PIP_{name.upper().replace('-', '_')}", value)
    assert installed(tmp_path / "environment", "brush") == ["bristle", "brush"]
    assert not elsewhere.exists()


@pytest.mark.parametrize("is_reachable", [True, False])
def test_the_network_is_blamed_only_if_it_failed(settings, tmp_path, is_reachable):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        index = (tmp_path / "index").as_uri() if is_reachable else f"http://127.0.0.1:{deaf.getsockname()[1]}"
        settings.write_text(f"[global]\nindex-url = {index}\nretries = 1\n")
        with pytest.raises(InstallError, match="could not be installed") as refusal:
            installed(tmp_path / "environment", "easel")
    assert ("check the network" in str(refusal.value)) != is_reachable
