"""The installer's decisions, with an environment that is made at once. tests/hosts runs the real thing."""

import json
import os
import sys
from pathlib import Path

import pytest
from scenes import CHECKOUT

from plugins.installer import checking, installing, kritarc, places
from plugins.installer.environments import Environment, InstallError

KRITARC = (
    b"\xef\xbb\xbfAuthor=Zo\xeb\r\n\r\n[python]\r\nenable_other=true\r\n\r\n[a][b]\r\nkey[$e]=100%\r\nkey[$e]=again"
)
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="lays out a Linux home folder")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    def create(environment, *_):
        environment.python.parent.mkdir()
        environment.python.touch()

    for name in [name for name in os.environ if name.startswith(("XDG_", "GIMP"))]:
        monkeypatch.delenv(name)
    (tmp_path / "bin").mkdir()
    (folder := tmp_path / "Zoë's home").mkdir()
    monkeypatch.setenv("HOME", str(folder))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setattr(Environment, "create", create)
    monkeypatch.setattr(Environment, "module", lambda *_, doing: '{"tools": []}')
    monkeypatch.setattr(checking, "try_adapter", lambda *_: None)
    return folder


def add_program(name, script):
    (path := Path(os.environ["PATH"], name)).write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


def add_file(path, content=b""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def add_both_hosts(home):
    for version in ("2.10", "3.0", "3.2"):
        add_file(home / f".config/GIMP/{version}/gimprc")
    add_file(home / ".config/kritarc", KRITARC)


def test_every_gimp_3_profile_gets_an_executable_plug_in(home):
    add_both_hosts(home)
    installing.install(CHECKOUT)
    scripts = sorted(home.glob(".config/GIMP/*/plug-ins/texcore/texcore.py"))
    assert [(path.parts[-4], os.access(path, os.X_OK)) for path in scripts] == [("3.0", True), ("3.2", True)]
    assert (home / ".config/kritarc").read_bytes() == KRITARC.replace(
        b"[python]\r\n", b"[python]\r\nenable_texcore_plugin=true\r\n"
    )
    assert checking.check()


@pytest.mark.parametrize("hosts", ["none", "used", "never started"])
def test_uninstalling_after_an_upgrade_leaves_the_home_as_it_was(home, hosts):
    if hosts == "used":
        add_both_hosts(home)
    elif hosts == "never started":
        add_program("gimp", "echo GNU Image Manipulation Program version 3.2.1")
        add_program("krita", "")
    before = contents(home)
    for _ in range(2):
        installing.install(CHECKOUT)
        assert len(list(places.home().glob("environment-*"))) == 1
    assert os.access(home / ".local/bin/texcore", os.X_OK)
    assert (
        (home / ".config/GIMP/3.2/plug-ins/texcore").exists()
        == kritarc.is_enabled(home / ".config/kritarc")
        == (hosts != "none")
    )
    installing.uninstall()
    assert contents(home) == before


@pytest.mark.parametrize("step", [(Environment, "create"), (Environment, "compile_kernels"), (checking, "try_adapter")])
@pytest.mark.parametrize("is_upgrade", [False, True])
def test_a_failure_at_any_step_changes_nothing(home, monkeypatch, step, is_upgrade):
    def fail(*_):
        raise InstallError("no network")

    add_both_hosts(home)
    if is_upgrade:
        installing.install(CHECKOUT)
    before = contents(home)
    monkeypatch.setattr(*step, fail)
    with pytest.raises(InstallError):
        installing.install(CHECKOUT)
    assert contents(home) == before


def test_check_names_what_is_wrong(home, capsys):
    add_both_hosts(home)
    installing.install(CHECKOUT)
    (home / ".config/GIMP/3.0/plug-ins/texcore/texcore.py").chmod(0o644)
    (home / ".config/kritarc").write_bytes(KRITARC)
    assert not checking.check()
    report = capsys.readouterr().out
    assert all(text in report for text in ("not executable", "not enabled", "install.py"))


def test_someone_elses_command_is_left_alone(home):
    add_file(home / ".local/bin/texcore", b"theirs")
    installing.install(CHECKOUT)
    installing.uninstall()
    assert (home / ".local/bin/texcore").read_bytes() == b"theirs"


def test_krita_resources_that_were_moved(home):
    (home / "My brushes").mkdir()
    add_file(home / ".config/kritarc", b"ResourceDirectory[$e]=$HOME/My brushes\n")
    installing.install(CHECKOUT)
    assert (home / "My brushes/pykrita/texcore_plugin.desktop").exists()


def test_each_flatpak_gets_its_own_environment(home):
    add_program("flatpak", "echo version 3.0.6")
    installing.install(CHECKOUT)
    found = sorted(home.rglob("installation.json"))
    assert [path.relative_to(home).parts[:3] for path in found] == [
        (".config", "GIMP", "3.0"),
        (".var", "app", "org.kde.krita"),
    ]
    pythons = json.loads(found[0].read_text())["pythons"]
    assert (sorted(pythons), len(set(pythons.values()))) == (["", "org.gimp.GIMP", "org.kde.krita"], 3)


@pytest.mark.parametrize(
    ("platform", "gimp", "settings", "resources"),
    [
        ("win32", "AppData/Roaming/GIMP/3.0", "AppData/Local/kritarc", "AppData/Roaming/krita"),
        (
            "darwin",
            "Library/Application Support/GIMP/3.0",
            "Library/Preferences/kritarc",
            "Library/Application Support/krita",
        ),
    ],
)
def test_profiles_on_other_systems(home, monkeypatch, platform, gimp, settings, resources):
    add_file(home / gimp / "gimprc")
    add_file(home / settings)
    monkeypatch.setattr("shutil.which", lambda _: None)
    monkeypatch.setattr(sys, "platform", platform)
    assert places.find_hosts() == ([(home / gimp, ())], [(home / resources, home / settings)], [])


def test_it_says_who_answers_to_resynthesizers_names(home, capsys):
    add_file(home / ".config/GIMP/3.0/gimprc")
    installing.install(CHECKOUT)
    assert "Resynthesizer will run on Texcore" in capsys.readouterr().out
    add_file(home / ".config/GIMP/3.0/plug-ins/resynthesizer/resynthesizer")
    installing.install(CHECKOUT)
    assert "its procedures are left to it" in capsys.readouterr().out


def test_compactions_outlive_an_upgrade_and_uninstalling(home):
    installing.install(CHECKOUT)
    add_file(kept := places.library() / "Moss.texcore", b"moss")
    installing.install(CHECKOUT)
    installing.uninstall()
    assert [path for path in home.rglob("*") if path.is_file()] == [kept]
