"""One real installation into a throw-away home, and the real hosts on a virtual screen."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hosts.driving import Host, wait_until
from hosts.starting import (
    INSIDE,
    copy_checkout,
    let_tests_into_krita,
    new_user,
    start_gimp,
    virtual_screen,
    with_browser,
)

_SCREEN_TOOLS = ("Xvfb", "openbox", "xdotool", "import")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Each host's tests share one installation and one screen, so they keep to one process."""
    for item in items:
        if INSIDE.parent in item.path.parents:
            item.add_marker(pytest.mark.xdist_group("krita" if "krita" in item.nodeid else "gimp"))


def require(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    if "gimp" in programs and not missing and b"version 2." in subprocess.check_output(["gimp", "--version"]):
        missing = ["GIMP 3"]
    if missing:
        report = pytest.fail if os.environ.get("TEXCORE_REQUIRE_HOSTS") else pytest.skip
        report(f"not installed: {', '.join(missing)}; tests/hosts/in-hosts provides them")


@pytest.fixture(scope="session")
def user():
    """The environment of a user with an awkward home folder, who installed from a checkout and then deleted it."""
    if not (shutil.which("gimp") or shutil.which("krita")):
        require("gimp", "krita")
    with tempfile.TemporaryDirectory(prefix="tx") as folder:
        variables = new_user(Path(folder))
        checkout = copy_checkout(Path(folder, "check out"))
        with Path(variables["HOME"], "installing.log").open("w") as log:
            command = [sys.executable, checkout / "install.py"]
            subprocess.run(command, env=variables | {"LC_ALL": "C"}, stdout=log, check=True, timeout=900)
        shutil.rmtree(checkout)
        yield variables


@pytest.fixture(scope="session")
def screen(user):
    require(*_SCREEN_TOOLS)
    with virtual_screen(with_browser(user)) as screen:
        yield screen


@pytest.fixture(autouse=True)
def last_sight(request):
    """What the screen showed when the latest test ended, for finding out why one failed."""
    screen = request.getfixturevalue("screen") if {"krita", "gimp_window"} & set(request.fixturenames) else None
    yield
    if screen:
        screen.photograph("last")


@pytest.fixture(scope="module")
def gimp(request):
    require("gimp", "gimp-console")
    with start_gimp(request.getfixturevalue("user"), ["gimp-console"], "-i") as host:
        yield host


@pytest.fixture(scope="module")
def gimp_window(request):
    require("gimp")
    with start_gimp(request.getfixturevalue("screen").variables, ["gimp"], "-s") as host:
        yield host


@pytest.fixture(scope="module")
def start_krita(request):
    require("krita")
    variables = request.getfixturevalue("screen").variables
    home = Path(variables["HOME"])
    let_tests_into_krita(home / ".local/share", home / ".config")
    return lambda: Host.started(["krita", "--nosplash"], variables)


@pytest.fixture(scope="module")
def krita(start_krita):
    with start_krita() as host:
        wait_until(host.is_ready)
        yield host
