"""The archive for Linux, opened as a file manager does, by a user with no root, no network and no Python."""

import os
import shutil
import socket
import subprocess
import time

import pytest
from hosts.driving import running, wait_until
from platforms.steps import environments_in, heal_in_both_hosts, run, traces_in, unpack_archive


@pytest.fixture
def double_click(folder, screen):
    assert os.geteuid() and [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))] == []
    (path := folder / "bin").mkdir()
    for program in ("dirname", "readlink", "gimp", "krita"):
        (path / program).symlink_to(shutil.which(program))
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return lambda script: running([script], screen.variables | {"PATH": str(path)}, **silent)


def close_when(title, process, screen, picture):
    wait_until(lambda: screen.window("^Texcore: "), 600, 1)
    time.sleep(0.5)
    screen.photograph(picture)
    screen.activate(f"^Texcore: {title}$")
    screen.do("key", "Return")
    return process.wait(30)


def test_install_heal_and_uninstall(home, screen, double_click):
    user = screen.variables
    unpacked = unpack_archive("linux", home / "Downloads")
    with double_click(unpacked / "install.sh") as installer:
        wait_until(lambda: list(home.glob(".local/share/texcore/**/*.nbc")), 300, 1)
        screen.photograph("archive-compiling")
        assert close_when("finished", installer, screen, "archive-installed") == 0
    shutil.rmtree(unpacked.parent)

    heal_in_both_hosts(user)
    assert "Texcore works" in run([home / ".local/bin/texcore", "install", "--check"], user)

    with double_click(home / ".local/share/texcore/uninstall.sh") as uninstaller:
        assert close_when("finished", uninstaller, screen, "archive-uninstalled") == 0
    assert not traces_in(home)


def test_cancelling_leaves_nothing(folder, home, screen, double_click):
    with double_click(unpack_archive("linux", folder / "unpacked") / "install.sh") as installer:
        wait_until(lambda: environments_in(home))
        screen.activate("^Installing Texcore$")
        screen.do("key", "Escape")
        assert close_when("not finished", installer, screen, "archive-cancelled") == 130
    assert not traces_in(home)
