"""Both hosts in Flatpak's sandbox, whose Python is not the system's."""

import shutil
import sys

import pytest
from hosts.driving import Host
from hosts.starting import let_tests_into_krita, start_gimp
from platforms.steps import environments_in, heal_in_gimp, heal_in_krita, run, traces_in, unpack_archive
from support.scenes import CHECKOUT

GIMP, KRITA = "org.gimp.GIMP", "org.kde.krita"


@pytest.fixture
def heal_in_both(home, screen):
    def heal():
        user = screen.variables
        for_the_tests = [f"--filesystem={path}" for path in (user["XDG_RUNTIME_DIR"], CHECKOUT)]
        sandboxed = ["flatpak", "run", "--die-with-parent", *for_the_tests]
        with start_gimp(user, [*sandboxed, GIMP], "-i") as gimp:
            heal_in_gimp(gimp)
        let_tests_into_krita(home / ".var/app" / KRITA / "data", home / ".var/app" / KRITA / "config")
        with Host.started([*sandboxed, KRITA, "--nosplash"], user) as krita:
            heal_in_krita(krita)
            screen.photograph("flatpak-krita")

    return heal


def test_the_archives_one_environment_serves_both_and_one_that_fails_is_skipped(user, home, heal_in_both):
    unpacked = unpack_archive("linux", home / "Downloads")
    command = home / ".local/bin/texcore"
    shut_out = ["flatpak", "override", "--user", "--nofilesystem=host", KRITA]
    run(shut_out, user)
    said = run([unpacked / "install.sh"], user)
    assert "Krita (Flatpak): SKIPPED: its sandbox cannot see" in said and "(Flatpak): restart it" in said
    shutil.rmtree(unpacked.parent)

    run(said.partition("run “")[2].partition("”")[0].split(), user)
    assert "SKIPPED" not in run([command, "install"], user)
    assert len(environments_in(home)) == 1
    heal_in_both()

    assert "Texcore works" in run([command, "install", "--check"], user)
    run([*shut_out, "--nofilesystem=home"], user)
    assert "PROBLEM  Krita (Flatpak)" in run([command, "install", "--check"], user, status=1)
    run([command, "install", "--uninstall"], user)
    assert not traces_in(home)


def test_from_a_checkout_the_sandboxes_share_an_environment(user, home, heal_in_both):
    assert "SKIPPED" not in run([sys.executable, CHECKOUT / "install.py"], user)
    made = environments_in(home)
    assert len(made) == 2
    assert "SKIPPED" not in run([home / ".local/bin/texcore", "install"], user | {"LC_ALL": "C"})
    assert environments_in(home) == made
    heal_in_both()
