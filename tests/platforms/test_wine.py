"""Windows' Python under Wine. No real host runs here: they are folders, and a script that uses an adapter's client."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from hosts.driving import processes, running, wait_until
from hosts.starting import copy_checkout
from PIL import Image
from platforms.steps import RELEASES, check_out, run, traces_in, unpack_archive
from support.scenes import CHECKOUT, SAMPLES, landscape

import texcore
from plugins.bundler.targets import PYTHON

# Wine's own ucrtbase lacks functions that NumPy needs. Its msvcp140 is refused, as a bare Windows has none.
OVERRIDES = "mscoree,mshtml,winedbg.exe=;ucrtbase=n,b;msvcp140=n"
HOST = """import sys; sys.path.insert(0, sys.argv[1]); import common.selftest
for _ in sys.stdin: common.selftest.main(); print('healed', flush=True)"""
PLUG_IN = "Roaming/krita/pykrita/texcore_plugin"


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


class Wine:
    def __init__(self, prefix, variables):
        self.variables = variables | {"WINEPREFIX": str(prefix), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": OVERRIDES}
        del self.variables["TMPDIR"]  # with which Debian's Wine aborts
        self.server = running([shutil.which("wineserver") or "/usr/lib/wine/wineserver", "-f", "-p"], self.variables)
        self.drive = prefix / "drive_c"
        self.app_data = self.drive / "users/Zoë & Co/AppData"
        self.home = self.app_data / "Local/texcore"

    def run(self, *command, status=0, **variables):
        words = [windows_path(word) if isinstance(word, Path) else word for word in command]
        return run(["wine", *words], self.variables | variables, status, cwd=self.drive)

    def script(self, path, *arguments, status=0):
        """From its own folder, as a double-click starts it."""
        return run(["wine", "cmd", "/c", path.name, *arguments], self.variables, status, cwd=path.parent)

    @contextmanager
    def host(self, python):
        """Yields a function that heals a spot, through a worker that stays."""
        command = ["wine", python, "-I", "-B", "-c", HOST, windows_path(self.app_data / PLUG_IN)]
        pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
        with subprocess.Popen(command, env=self.variables, stderr=subprocess.STDOUT, bufsize=0, **pipes) as process:

            def heal(refusal=None):
                process.stdin.write(b"\n")
                assert process.stdout.readline().strip() == (refusal or b"healed")
                assert refusal or processes("texcore.worker", "pipe")

            yield heal

    def leftovers(self):
        return [path for path in traces_in(self.app_data) if "pytest" not in str(path)]


@pytest.fixture
def wine(folder, screen):
    """A new Windows, on which GIMP and Krita have been started once."""
    (folder / "wine").mkdir()
    wine = Wine(folder / "wine", screen.variables | {"USER": "Zoë & Co", "WINEUSERNAME": "Zoë & Co"})
    with wine.server:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(["wineboot", "--init"], env=wine.variables, check=True, **quiet)
        for host in ("GIMP/3.2", "krita"):
            (wine.app_data / "Roaming" / host).mkdir(parents=True)
        yield wine
        subprocess.run(["wineboot", "--kill", "--shutdown"], env=wine.variables, **quiet)


@pytest.fixture
def python(wine):
    """conda-forge's, from the folder that WINDOWS_PYTHON names."""
    return shutil.copytree(os.environ["WINDOWS_PYTHON"], wine.drive / "Python") / "python.exe"


def for_windows(*arguments):
    target = [f"--python-version={PYTHON}", "--python-platform=x86_64-pc-windows-msvc"]
    return subprocess.check_output([sys.executable, "-m", "uv", "pip", *arguments, *target, "--quiet"], text=True)


@pytest.fixture
def pip(folder):
    """pip cannot connect under Wine, so it is given the wheels."""
    libraries = for_windows("compile", "--no-annotate", "--no-header", CHECKOUT / "plugins/installer/libraries.txt")
    target = ["--only-binary=:all:", "--platform=win_amd64", f"--python-version={PYTHON}"]
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", folder / "wheels", *target]
    subprocess.run([*download, *libraries.split(), "hatchling"], check=True)
    return {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": windows_path(folder / "wheels")}


def test_the_zip_heals_a_photo_with_no_python_and_uninstalls_with_a_worker_alive(wine, folder):
    unpacked = unpack_archive("windows", wine.app_data.parent / "Downloads/Texcore (1)")
    said = wine.script(unpacked / "Install Texcore.cmd")
    assert "GIMP 3.2: restart it" in said and "Krita: restart it" in said and "python3" not in said
    elsewhere = unpacked.rename(folder / "moved")

    photo = SAMPLES / "conifer.jpg"
    mask = SAMPLES / "conifer.mask.png"
    result = folder / "healed.png"
    paths = [windows_path(path) for path in (photo, mask, result)]
    wine.script(wine.home / "texcore.cmd", "heal", paths[0], "--mask", paths[1], "-o", paths[2])
    if pictures := os.environ.get("TEXCORE_SCREENSHOTS"):
        shutil.copyfile(result, Path(pictures, "wine-healed.png"))
    expected = texcore.heal(landscape(), np.asarray(Image.open(mask)))
    np.testing.assert_allclose(np.asarray(Image.open(result), float), expected, atol=1)
    assert "Texcore works" in wine.script(wine.home / "texcore.cmd", "install", "--check")

    with wine.host(elsewhere / "python/python.exe") as heal:
        heal()
        assert "Texcore is uninstalled" in wine.script(wine.home / "Uninstall Texcore.cmd")
        wait_until(lambda: not wine.leftovers(), 60, 1)


def test_a_zip_that_was_not_unpacked_says_so(wine, folder):
    script = shutil.copy(unpack_archive("windows", folder / "unpacked") / "Install Texcore.cmd", wine.drive)
    assert "Extract All" in wine.script(Path(script), status=1)


def test_the_workers_and_the_installers_tests_pass_on_the_zips_python(wine, folder):
    python = unpack_archive("windows", wine.drive / "unpacked") / "python/python.exe"
    tools = ["hypothesis", "psutil", "pytest", "pytest-xdist"]
    for_windows("install", "--link-mode=copy", "--target", python.parent / "Lib/site-packages", *tools)
    tests = copy_checkout(folder / "checkout") / "tests"
    folders = ("worker", "installer", "files", "cli", "imaging", "runtime")
    wine.run(python, "-m", "pytest", "-q", *(tests / name for name in folders))


def test_upgrading_the_first_release_while_its_worker_runs(wine, folder, python, pip):
    # That release can hang in BLAS's threads. The upgrade gets no such help.
    wine.run(python, check_out(RELEASES[0], folder / "old") / "install.py", OPENBLAS_NUM_THREADS="1", **pip)
    [old] = wine.home.glob("environment-*")
    (wine.home / "compactions").mkdir(exist_ok=True)
    compaction = Path(shutil.copy(CHECKOUT / "tests/support/version-1.texcore", wine.home / "compactions"))
    with open(settings := wine.app_data / "Local/kritarc", "ab") as stream:
        stream.write(b'\n[texcore]\nsettings={"version": 1}\n')
    stored = compaction.read_bytes(), settings.read_bytes()
    with wine.host(python) as heal:
        heal()
        wine.run(python, CHECKOUT / "install.py", **pip)
        assert not old.exists()
        heal(refusal=b"Texcore was upgraded while this program was running. Restart the program.")
    with wine.host(python) as heal:
        heal()
        assert (compaction.read_bytes(), settings.read_bytes()) == stored
        wine.script(wine.home / "Uninstall Texcore.cmd")
        wait_until(lambda: list(wine.home.iterdir()) == [compaction.parent], 60, 1)


def test_a_python_without_the_cpp_runtime_gets_one_sentence_in_a_window_that_stays(wine, screen, python):
    for library in python.parent.rglob("msvcp140*.dll"):
        library.unlink()
    [sentence] = wine.run(python, CHECKOUT / "install.py", status=1).strip().splitlines()
    assert "Visual C++ Redistributable" in sentence

    with running(
        ["wine", "start", "/wait", windows_path(python), windows_path(CHECKOUT / "install.py")], wine.variables
    ) as opened:
        screen.activate("python")
        with pytest.raises(subprocess.TimeoutExpired):
            opened.wait(10)
        screen.photograph("wine-console")
        screen.do("key", "Return")
        assert opened.wait(30) == 1
    assert not wine.leftovers()
