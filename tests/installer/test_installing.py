"""Installing, upgrading, checking and uninstalling."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from support.homes import (
    GIMP,
    KRITARC,
    SETTINGS,
    add_both_hosts,
    add_file,
    add_unused_hosts,
    check,
    contents,
    gimp_plug_in,
    install,
    krita_plug_in,
    uninstall,
)

from plugins.installer import files, in_use, places, providing
from plugins.installer.environments import Environment, venv_python
from plugins.installer.errors import InstallError
from plugins.installer.hosts import adapters, kritarc
from plugins.installer.record import Record
from plugins.installer.sources import PYTHON_COMMAND

pytestmark = pytest.mark.usefixtures("home")


def fail(*_):
    raise InstallError("no network")


def test_every_gimp_3_profile_gets_an_executable_plug_in(home):
    add_both_hosts(home)
    assert install()
    scripts = sorted((home / GIMP).glob("*/plug-ins/texcore/texcore.py"))
    assert [(path.parts[-4], os.access(path, os.X_OK)) for path in scripts] == [("3.0", True), ("3.2", True)]
    assert (home / SETTINGS).read_bytes() == KRITARC.replace(
        b"[python]\r\n", b"[python]\r\nenable_texcore_plugin=true\r\n"
    )
    assert check()


@pytest.mark.parametrize("hosts", ["none", "used", "never started"])
def test_uninstalling_after_an_upgrade_leaves_the_home_as_it_was(home, hosts):
    if hosts == "used":
        add_both_hosts(home)
    elif hosts == "never started":
        add_unused_hosts()
    before = contents(home)
    for _ in range(2):
        assert install()
        assert len(places.environments()) == 1
    assert os.access(places.command(), os.X_OK)
    assert gimp_plug_in(home, "3.2").exists() == kritarc.is_enabled(home / SETTINGS) == (hosts != "none")
    uninstall()
    assert contents(home) == before


@pytest.mark.parametrize("step", [(providing, "make_venv"), (Environment, "compile_kernels"), (Record, "save")])
@pytest.mark.parametrize("is_upgrade", [False, True])
def test_a_failure_that_is_no_hosts_own_changes_nothing(home, monkeypatch, step, is_upgrade):
    add_both_hosts(home)
    if is_upgrade:
        install()
    before = contents(home)
    monkeypatch.setattr(*step, fail)
    with pytest.raises(InstallError):
        install()
    assert contents(home) == before


def test_a_full_disk_is_refused_before_anything_is_fetched(home, monkeypatch):
    before = contents(home)
    usage = shutil.disk_usage(home)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=90 * 10**6))
    with pytest.raises(InstallError, match="90 MB are free"):
        install()
    assert contents(home) == before


def test_a_second_installer_waits_its_turn():
    with in_use.one_at_a_time(), pytest.raises(InstallError, match="Another Texcore installer"):
        install()
    assert install()


def test_check_names_what_is_wrong_and_this_systems_remedy(home, capsys):
    add_both_hosts(home)
    install()
    (gimp_plug_in(home) / "texcore.py").unlink()
    (home / SETTINGS).write_bytes(KRITARC)
    add_file(home / GIMP / "3.4/gimprc")
    assert not check()
    report = capsys.readouterr().out
    assert all(text in report for text in ("not executable", "not enabled", "GIMP 3.4", f"{PYTHON_COMMAND} install.py"))
    assert ("python3" in report) == (sys.platform != "win32")


@pytest.mark.parametrize("is_there_first", [False, True])
def test_someone_elses_command_is_left_alone(is_there_first):
    if not is_there_first:
        install()
    add_file(places.command(), b"pip's")
    install()
    uninstall()
    assert places.command().read_bytes() == b"pip's"


def test_it_says_who_answers_to_resynthesizers_names(home, capsys):
    add_file(home / GIMP / "3.0/gimprc")
    install()
    assert "Resynthesizer will run on Texcore" in capsys.readouterr().out
    add_file(home / GIMP / "3.0/plug-ins/resynthesizer/resynthesizer")
    install()
    assert "its procedures are left to it" in capsys.readouterr().out


def test_compactions_outlive_an_upgrade_and_uninstalling(home):
    install()
    kept = add_file(places.library() / "Moss.texcore", b"moss")
    install()
    uninstall()
    assert [path for path in home.rglob("*") if path.is_file()] == [kept]


def test_the_copy_that_a_newer_gimp_made_is_uninstalled_too(home):
    add_file(home / GIMP / "3.0/gimprc")
    install()
    shutil.copytree(home / GIMP / "3.0", home / GIMP / "3.2")
    namesake = add_file(gimp_plug_in(home, "3.4") / "texcore.py")
    uninstall()
    assert list(home.rglob("texcore.py")) == [namesake]


def test_an_installation_whose_record_is_damaged_can_be_uninstalled(home):
    add_both_hosts(home)
    before = {path: content for path, content in contents(home).items() if content}
    install()
    (places.home() / "record.json").write_text("{")
    uninstall()
    assert {path: content for path, content in contents(home).items() if content} == before
    assert not places.home().exists()


def test_read_only_files_are_uninstalled(home):
    before = contents(home)
    install()
    for path in places.home().rglob("*.py"):
        path.chmod(0o444)
    (places.home() / "plugins").chmod(0o555)
    uninstall()
    assert contents(home) == before


def test_what_will_not_go_is_named_and_not_forgotten(home, monkeypatch):
    add_both_hosts(home)
    before = contents(home)
    install()
    [environment] = places.environments()
    delete = files._delete
    with monkeypatch.context() as patch:
        patch.setattr(files, "_delete", lambda path: path == environment or delete(path))
        with pytest.raises(InstallError, match=environment.name):
            uninstall()
    assert (places.home() / "install.py").exists()
    uninstall()
    assert contents(home) == before


@pytest.mark.parametrize("is_upgraded", [False, True])
def test_a_record_of_version_1_is_read(home, is_upgraded):
    add_both_hosts(home)
    before = contents(home)
    environment = add_file(venv_python(places.home() / "environment-0a1b2c3d")).parents[1]
    add_file(krita_plug_in(home) / "__init__.py")
    kritarc.enable(home / SETTINGS)
    made = [path for path in contents(home).keys() - before.keys() if path.is_dir()]
    stored = {
        "version": 1,
        "environments": {"": str(environment)},
        "adapters": [str(krita_plug_in(home))],
        "placed": [str(environment), str(krita_plug_in(home))],
        "made_folders": list(map(str, made)),
        "made_files": [],
        "kritarcs": {str(home / SETTINGS): ""},
    }
    (places.home() / "record.json").write_text(json.dumps(stored))
    assert Record.load().pythons == {"": str(venv_python(environment))}
    if is_upgraded:
        install()
        assert not environment.exists()
    uninstall()
    assert contents(home) == before


def pip_install(prefix, monkeypatch):
    """Makes this Python seem to be one that pip put the wheel into. Returns the wheel's copy of the installer."""
    install()
    [environment] = places.environments()
    shutil.copytree(environment, prefix)
    uninstall()
    pretend_to_run_in(prefix, monkeypatch)
    return prefix / "site/texcore/_setup"


def pretend_to_run_in(prefix, monkeypatch):
    monkeypatch.setattr(sys, "prefix", str(prefix))
    monkeypatch.setattr(sys, "executable", str(venv_python(prefix)))
    monkeypatch.setattr("sysconfig.get_path", lambda _: str(prefix / "site"))


def test_from_pip_the_plug_ins_use_that_environment_and_leave_it_whole(home, tmp_path, monkeypatch, capsys):
    add_both_hosts(home)
    setup = pip_install(tmp_path / "venv", monkeypatch)
    before = contents(tmp_path)
    assert install(setup)
    assert adapters.pythons_of(krita_plug_in(home)) == {"": sys.executable}
    assert (places.environments(), places.command().exists()) == ([], False)
    assert "texcore install" in capsys.readouterr().out
    uninstall()
    assert contents(tmp_path) == before


def test_a_package_that_an_isolated_python_would_not_find_gets_an_environment(home, tmp_path, monkeypatch):
    setup = pip_install(tmp_path / "user", monkeypatch)
    monkeypatch.setattr("sysconfig.get_path", lambda _: str(tmp_path / "system"))
    install(setup)
    [environment] = places.environments()
    assert (environment / "site/texcore/_setup/plugins/krita/texcore_plugin.desktop").exists()


def test_an_archives_python_is_copied_once_and_can_add_a_later_host(home, tmp_path, monkeypatch):
    setup = pip_install(tmp_path / "unpacked", monkeypatch)
    add_file(tmp_path / "unpacked/texcore-bundle")
    install(setup)
    shutil.rmtree(tmp_path / "unpacked")
    [environment] = places.environments()
    add_both_hosts(home)
    pretend_to_run_in(environment, monkeypatch)
    install(environment / "site/texcore/_setup")
    assert places.environments() == [environment]
    assert Path(adapters.pythons_of(krita_plug_in(home))[""]) == venv_python(environment)
    assert places.command().exists()
    assert "archive" in Record.load().remedy
