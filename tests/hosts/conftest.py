"""One real installation into a throw-away home, and the real hosts on a virtual screen."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hosts.driving import Host, Screen, running, wait_until
from scenes import CHECKOUT

INSIDE = Path(__file__).with_name("inside")
_SCREEN_TOOLS = ("Xvfb", "openbox", "xdotool", "import")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """These share one installation and mostly wait, so they keep to one process while another runs the rest."""
    for item in items:
        if item.path.parent == INSIDE.parent:
            item.add_marker(pytest.mark.xdist_group("hosts"))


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
        home, checkout, runtime = Path(folder, "Zoë's home $HOME"), Path(folder, "check out"), Path(folder, "run")
        home.mkdir()
        runtime.mkdir(0o700)
        variables = {key: value for key, value in os.environ.items() if not key.startswith(("XDG_", "GIMP", "PYTHON"))}
        variables |= {
            "HOME": str(home),
            "XDG_RUNTIME_DIR": str(runtime),
            "TMPDIR": str(runtime),
            "LC_ALL": "C.UTF-8",
            "NO_AT_BRIDGE": "1",
            "PIP_CACHE_DIR": os.path.expanduser("~/.cache/pip"),
        }
        for settings in (Path.home() / ".config/pip/pip.conf", Path.home() / ".pip/pip.conf"):
            if settings.exists():
                variables.setdefault("PIP_CONFIG_FILE", str(settings))
        shutil.copytree(
            CHECKOUT, checkout, ignore=shutil.ignore_patterns(".*", "__pycache__"), copy_function=shutil.copyfile
        )
        subprocess.run(
            [sys.executable, checkout / "install.py"], env=variables | {"LC_ALL": "C"}, check=True, timeout=900
        )
        shutil.rmtree(checkout)
        yield variables


@pytest.fixture(scope="session")
def screen(user):
    require(*_SCREEN_TOOLS)
    reader, writer = os.pipe()
    with running(["Xvfb", "-displayfd", str(writer), "-screen", "0", "1400x900x24"], user, pass_fds=[writer]):
        variables = user | {"DISPLAY": f":{int(os.read(reader, 16))}"}
        with running(["openbox"], variables):
            yield Screen(variables)


@pytest.fixture(autouse=True)
def last_sight(request):
    """What the screen showed when the latest test ended, for finding out why one failed."""
    screen = request.getfixturevalue("screen") if {"krita", "gimp_window"} & set(request.fixturenames) else None
    yield
    if screen:
        screen.photograph("last")


def start_gimp(variables, program, *flags):
    profile = next(Path(variables["HOME"], ".config/GIMP").glob("3.*"))
    version = subprocess.check_output(["gimp", "--version"], text=True).split()[-1]
    (profile / "gimprc").write_text(f'(check-updates no)\n(show-welcome-dialog no)\n(config-version "{version}")\n')
    script = f"import runpy; runpy.run_path({str(INSIDE / 'gimp_side.py')!r}, run_name='__main__')"
    return Host.started(
        [program, *flags, "-n", "-f", "--stack-trace-mode=never", "--batch-interpreter=python-fu-eval", "-b", script],
        variables,
    )


@pytest.fixture(scope="module")
def gimp(request):
    require("gimp", "gimp-console")
    with start_gimp(request.getfixturevalue("user"), "gimp-console", "-i") as host:
        yield host


@pytest.fixture(scope="module")
def gimp_window(request):
    require("gimp")
    with start_gimp(request.getfixturevalue("screen").variables, "gimp", "-s") as host:
        yield host


@pytest.fixture(scope="module")
def start_krita(request):
    require("krita")
    screen = request.getfixturevalue("screen")
    home = Path(screen.variables["HOME"])
    plugins = home / ".local/share/krita/pykrita"
    shutil.copyfile(INSIDE / "krita_side.py", plugins / "krita_side.py")
    (plugins / "krita_side.desktop").write_text(
        (plugins / "texcore_plugin.desktop")
        .read_text()
        .replace("texcore_plugin", "krita_side")
        .replace("Texcore", "Tests")
    )
    settings = home / ".config/kritarc"
    settings.write_text(settings.read_text().replace("[python]\n", "[python]\nenable_krita_side=true\n"))
    (home / ".config/kritadisplayrc").write_text("[General]\nOpenGLRenderer=none\n")
    return lambda: Host.started(["krita", "--nosplash"], screen.variables)


@pytest.fixture(scope="module")
def krita(start_krita):
    with start_krita() as host:
        wait_until(host.is_ready)
        yield host
