"""A Python that has Texcore's libraries: making one, and running things in it."""

import re
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from . import pip_settings
from .console import Console
from .errors import InstallError
from .running import answer_of, run, starter

_FIRST_PIP_WITH_RAW_PROGRESS = (24, 1)
_DOWNLOAD_BYTES = 150e6
_NO_CONNECTION = re.compile(
    r"NewConnectionError|NameResolutionError|ProxyError|TimeoutError|Connection (aborted|reset)"
    r"|connection-(failed|timeout)|incomplete-download|failed to connect",
    re.IGNORECASE,
)


def venv_python(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


class Environment(NamedTuple):
    python: Path
    flatpak: str = ""  # the application in whose sandbox it runs

    def run(self, *arguments: str | Path, doing: str, on_line: Callable[[str], object] = len) -> str:
        return run(*starter(self.python, self.flatpak), "-I", "-X", "utf8", *arguments, doing=doing, on_line=on_line)

    def site_packages(self) -> Path:
        code = "import sysconfig; print(sysconfig.get_path('purelib'))"
        return Path(self.run("-c", code, doing="Asking Python for its folders"))

    def works(self) -> bool:
        loading = "import imagecodecs; from texcore import heal; print()"
        return bool(answer_of(*starter(self.python, self.flatpak), "-I", "-c", loading))

    def compile_kernels(self, console: Console) -> None:
        self.warm_up(progress_on(console))

    def warm_up(self, on_line: Callable[[str], object] = len) -> None:
        self.run("-u", "-m", "texcore.worker", "warm-up", doing="Compiling and trying the tools", on_line=on_line)


def progress_on(console: Console) -> Callable[[str], None]:
    """Return a reader for the worker's lines, such as “2/14 Remove Object”."""

    def show(line: str) -> None:
        if found := re.fullmatch(r"(\d+)/(\d+) (.+)", line):
            console.advance(int(found[1]) / int(found[2]), found[3])

    return show


def make_venv(folder: Path, flatpak: str, requirements: list[str | Path], console: Console) -> Environment:
    """Return a new environment of this Python, or of the sandbox's. `requirements` are for `pip install`."""
    environment = Environment(venv_python(folder), flatpak)
    venv = (*starter("python3" if flatpak else sys.executable, flatpak), "-m", "venv")
    pip = (*starter(environment.python, flatpak, "--share=network"), "-I", "-u", "-X", "utf8", "-m", "pip")
    console.step(f"Making a private Python environment{f' for {flatpak}' if flatpak else ''}")
    try:
        run(*venv, folder, doing="Making a Python environment")
    except InstallError:
        # Debian and Ubuntu ship Python without the part that puts pip into an environment.
        if flatpak or not answer_of(sys.executable, "-m", "pip", "-V"):
            raise
        run(*venv, "--without-pip", folder, doing="Making a Python environment")
        pip = (sys.executable, "-u", "-m", "pip", "--python", str(environment.python))
    console.step("Downloading the libraries")
    install_with(pip, requirements, console)
    return environment


def install_with(pip: tuple[str, ...], requirements: list[str | Path], console: Console) -> None:
    """Install the requirements. `pip` is the command that starts pip."""
    run_pip = partial(run, *pip, doing="pip", variables=pip_settings.variables_for(pip))
    version = tuple(map(int, re.findall(r"\d+", run_pip("-V"))[:2]))
    bar = "raw" if version >= _FIRST_PIP_WITH_RAW_PROGRESS else "off"
    options = ("--disable-pip-version-check", "--only-binary=:all:", f"--progress-bar={bar}")
    try:
        run_pip("install", *options, *requirements, on_line=PipProgress(console).read)
    except InstallError as error:
        advice = ": check the network connection, and try again" if _is_the_networks_fault(str(error)) else ""
        raise InstallError(f"The libraries could not be installed{advice}.\n{error}") from error


def _is_the_networks_fault(said: str) -> bool:
    """Whether pip found no distribution after failed connections. It also warns of those that it got over."""
    last_error = re.split(r"(?im)^\s*error:", said)[-1]
    return bool(_NO_CONNECTION.search(said if "No matching distribution" in last_error else last_error))


class PipProgress:
    """Turns what pip prints into progress. pip does not know the total until the end, so that is an estimate."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._library = ""
        self._finished = self._current = 0.0  # bytes

    def read(self, line: str) -> None:
        if found := re.match(r"\s*(?:Downloading|Using cached) (?:\S*/)?(\w+)-\S+\.whl \(([\d.]+) ([kM])B\)", line):
            self._library = f"{found[1]} ({found[2]} {found[3]}B)"
            self._finished += self._current
            self._current = float(found[2]) * (1e6 if found[3] == "M" else 1e3)
            self._show(0)
        elif found := re.match(r"\s*Progress (\d+) of", line):
            self._show(int(found[1]))
        elif line.startswith("Installing collected"):
            self._console.step("Unpacking them")

    def _show(self, received: int) -> None:
        if self._library:
            self._console.advance(min((self._finished + received) / _DOWNLOAD_BYTES, 0.99), self._library)


def copy_this_python(folder: Path, console: Console) -> Environment:
    """Return a copy of a release archive's Python, which runs from anywhere."""
    console.step("Copying Python and the libraries")
    prefix = Path(sys.prefix)
    total = sum(not path.is_dir() for path in prefix.rglob("*"))
    copied = 0

    def copy(source: str, destination: str) -> None:
        nonlocal copied
        try:
            shutil.copy(source, destination)
        except OSError as error:  # which copytree would gather, and go on
            raise InstallError(f"{source} cannot be copied to {destination} ({error.strerror}).") from error
        copied += 1
        console.advance(copied / total, f"{total} files")

    shutil.copytree(prefix, folder, symlinks=True, copy_function=copy, dirs_exist_ok=True)
    return Environment(folder / Path(sys.executable).relative_to(prefix))
