"""Finding the hosts, choosing among them, and keeping one's trouble from the others."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from support.homes import (
    GIMP,
    KRITA,
    KRITARC,
    LAYOUTS,
    ON_LINUX,
    SETTINGS,
    add_both_hosts,
    add_file,
    add_program,
    check,
    contents,
    gimp_plug_in,
    install,
    krita_plug_in,
    uninstall,
)

from plugins.installer import places
from plugins.installer.actions import checking
from plugins.installer.environments import Environment
from plugins.installer.errors import InstallError
from plugins.installer.hosts import adapters, kritarc
from plugins.installer.hosts.finding import Host, find_hosts
from plugins.installer.pythons import choosing, python_facts

pytestmark = pytest.mark.usefixtures("home")
FLATPAK_KRITA = ".var/app/org.kde.krita/data/krita/pykrita/texcore_plugin"
STORE_KRITA = "AppData/Local/Packages/49800KritaProject.Krita_n3kgb906j1zjg/LocalCache"


def pretend_to_be(platform, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    monkeypatch.setattr(sys, "platform", platform)


def fail_in(name, monkeypatch):
    def try_adapter(package, environment):
        if name in ("krita" if package.parent.name == "pykrita" else "gimp", environment.flatpak):
            raise InstallError("the spot is still there")

    monkeypatch.setattr(checking, "try_adapter", try_adapter)


@pytest.mark.parametrize("platform", LAYOUTS)
def test_profiles_on_each_system(home, monkeypatch, platform):
    gimp, settings, resources = (home / name for name in LAYOUTS[platform])
    add_file(gimp / "3.0/gimprc")
    add_file(settings)
    pretend_to_be(platform, monkeypatch)
    assert find_hosts() == [Host("gimp", gimp / "3.0"), Host("krita", resources, settings=settings)]


def test_krita_from_the_microsoft_store(home, monkeypatch):
    seen_by_krita = home / "AppData/Roaming/krita"
    settings = add_file(home / STORE_KRITA / "Local/kritarc", f"ResourceDirectory={seen_by_krita}\n".encode())
    store = Host("krita", home / STORE_KRITA / "Roaming/krita", "Store", settings)
    pretend_to_be("win32", monkeypatch)
    assert find_hosts() == [store]
    seen_by_krita.mkdir(parents=True, exist_ok=True)
    assert find_hosts()[1:] == [store]
    ordinary = settings.rename(home / "AppData/Local/kritarc")
    assert find_hosts()[1:] == [store._replace(settings=ordinary)]


def test_krita_from_the_mac_app_store_gets_an_explanation(home, monkeypatch):
    receipt = add_file(home / "Applications/krita.app/Contents/_MASReceipt/receipt")
    pretend_to_be("darwin", monkeypatch)
    [krita] = find_hosts()
    assert (krita.label, "sandbox" in krita.trouble) == ("Krita (App Store)", True)
    shutil.rmtree(receipt.parent)
    [krita] = find_hosts()
    assert (krita.label, krita.trouble) == ("Krita", "")


def test_krita_resources_that_were_moved(home):
    (home / "My brushes").mkdir()
    add_file(home / SETTINGS, b"ResourceDirectory[$e]=$HOME/My brushes\n")
    install()
    assert (home / "My brushes/pykrita/texcore_plugin.desktop").exists()


@pytest.mark.parametrize("choice", [{"only": ["krita"]}, {"skip": ["gimp"]}])
def test_flags_choose_hosts(home, capsys, choice):
    add_both_hosts(home)
    assert install(**choice)
    assert (gimp_plug_in(home).exists(), krita_plug_in(home).exists()) == (False, True)
    assert "GIMP 3.0: SKIPPED: it was not chosen" in capsys.readouterr().out
    assert check()


def test_asking_for_a_host_that_is_not_there_is_refused_at_once(home):
    before = contents(home)
    with pytest.raises(InstallError, match="--only krita"):
        install(only=["krita"])
    assert contents(home) == before


def test_uninstalling_from_one_host(home):
    add_both_hosts(home)
    before = contents(home)
    install()
    uninstall(only=["krita"])
    assert (gimp_plug_in(home).exists(), (home / KRITA).exists()) == (True, False)
    assert (home / SETTINGS).read_bytes() == KRITARC
    assert check()
    uninstall()
    assert contents(home) == before


@pytest.mark.parametrize("trouble", ["its test fails", "a file is in the way", "its settings cannot be read"])
def test_one_hosts_trouble_is_its_own(home, monkeypatch, capsys, trouble):
    add_both_hosts(home)
    if trouble == "its test fails":
        fail_in("krita", monkeypatch)
    elif trouble == "a file is in the way":
        add_file(home / KRITA / "actions")
    else:
        (home / SETTINGS).unlink()
        (home / SETTINGS).mkdir()
    before = contents(home / KRITA), contents(home).get(home / SETTINGS)
    assert install()
    assert (contents(home / KRITA), contents(home).get(home / SETTINGS)) == before
    assert gimp_plug_in(home).exists()
    reason = capsys.readouterr().out.partition("Krita: SKIPPED: ")[2].splitlines()[0]
    assert any(cause in reason for cause in ("the spot is still there", "actions", "kritarc"))
    assert not install(only=["gimp", "krita"])


@pytest.mark.parametrize("is_chosen", [False, True])
def test_a_host_that_misses_an_upgrade_keeps_a_version_that_works(home, monkeypatch, capsys, is_chosen):
    add_both_hosts(home)
    before = contents(home)
    install()
    plug_in = contents(krita_plug_in(home))
    with monkeypatch.context() as patch:
        fail_in("krita", patch)
        install(skip=[] if is_chosen else ["krita"])
    assert contents(krita_plug_in(home)) == plug_in
    assert os.path.exists(adapters.pythons_of(krita_plug_in(home))[""])
    assert kritarc.is_enabled(home / SETTINGS)
    assert "keeps the version" in capsys.readouterr().out
    assert len(places.environments()) == 2
    install()
    assert len(places.environments()) == 1
    uninstall()
    assert contents(home) == before


@pytest.fixture
def flatpaks(monkeypatch):
    """Both hosts. Returns the pairs of a sandbox and an environment's maker, for which the environment runs."""
    add_program("flatpak", "echo version 3.0.6")
    fits = set()
    makers = {}
    compile_kernels = Environment.compile_kernels

    def note_maker(environment, console):
        makers[environment.python] = environment.flatpak
        compile_kernels(environment, console)

    monkeypatch.setattr(Environment, "compile_kernels", note_maker)
    monkeypatch.setattr(Environment, "works", lambda each: (each.flatpak, makers[each.python]) in fits)
    monkeypatch.setattr(choosing, "facts_of", lambda _: python_facts.gather()._replace(has_pip=True))
    return fits


@ON_LINUX
@pytest.mark.parametrize(
    ("fits", "count"),
    [([], 3), ([("org.kde.krita", "org.gimp.GIMP")], 2), ([("org.kde.krita", ""), ("org.gimp.GIMP", "")], 1)],
)
def test_flatpaks_share_an_environment_wherever_it_runs(home, flatpaks, fits, count):
    flatpaks.update(fits)
    install()
    assert len(places.environments()) == count
    assert sorted(adapters.pythons_of(gimp_plug_in(home) / "texcore_plugin")) == ["", "org.gimp.GIMP"]
    assert sorted(adapters.pythons_of(home / FLATPAK_KRITA)) == ["", "org.kde.krita"]


@ON_LINUX
def test_a_flatpak_that_fails_leaves_the_profile_to_the_gimp_that_shares_it(home, flatpaks, monkeypatch, capsys):
    add_program("gimp", "echo version 3.0.4")
    fail_in("org.gimp.GIMP", monkeypatch)
    assert install()
    assert list(adapters.pythons_of(gimp_plug_in(home) / "texcore_plugin")) == [""]
    assert (home / FLATPAK_KRITA).exists()
    assert len(places.environments()) == 2
    assert "GIMP 3.0 (Flatpak): SKIPPED" in capsys.readouterr().out


@ON_LINUX
def test_a_flatpak_can_be_skipped_and_is_checked_in_its_sandbox(home, flatpaks, monkeypatch, capsys):
    install(skip=["gimp-flatpak"])
    assert (gimp_plug_in(home).exists(), len(places.environments())) == (False, 2)
    assert check()
    fail_in("org.kde.krita", monkeypatch)
    assert not check()
    assert "PROBLEM  Krita (Flatpak)" in capsys.readouterr().out


@ON_LINUX
def test_a_snap_gets_an_explanation_and_no_plug_in(home, capsys):
    snap = add_program("snap", "case $0 in *gimp) echo version 3.0.4;; *) echo snap 2.7, kernel 3.9;; esac")
    for name in ("gimp", "krita"):
        Path(os.environ["PATH"], name).symlink_to(snap)
    add_file(home / GIMP / "3.0/gimprc")
    assert not install()
    assert not list(home.rglob("texcore_plugin"))
    said = capsys.readouterr().out
    assert all(f"{host} (Snap): SKIPPED: a Snap may not start" in said for host in ("GIMP 3.0", "Krita"))
