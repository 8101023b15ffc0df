"""The demo, the tests and the bundler, which share an environment inside the checkout and install nothing elsewhere."""

import os
import subprocess
import sys

from . import model
from .console import Console
from .environments import Environment, make_venv, venv_python
from .sources import PYTHON_COMMAND, Source


def _environment(source: Source, extras: str, console: Console) -> Environment:
    """One for each Python, as the same checkout may be used from the hosts' chroot."""
    folder = source.folder / f".venv-{sys.version_info.major}.{sys.version_info.minor}"
    stamp = folder / f"installed{extras}"
    wanted = (
        os.fsencode(source.folder) + (source.folder / "pyproject.toml").read_bytes() + source.libraries.read_bytes()
    )
    if not (venv_python(folder).exists() and stamp.exists() and stamp.read_bytes() == wanted):
        make_venv(folder, "", ["--requirement", source.libraries, "--editable", f"{source.folder}{extras}"], console)
        stamp.write_bytes(wanted)
    return Environment(venv_python(folder))


def demo(source: Source, console: Console) -> None:
    environment = _environment(source, "", console)
    console.step("Compiling the tools, which takes a minute or two the first time")
    environment.compile_kernels(console)
    photo = source.folder / "docs/samples/porch.jpg"
    arguments = ("heal", photo, "--mask", photo.with_suffix(".mask.png"), "-o", "texcore-demo.jpg", "--compare")
    console.say(" ".join(map(str, (environment.python.with_name("texcore"), *arguments))))
    console.say(environment.run("-m", "texcore", *arguments, doing="Healing the photo"))
    console.say(f"To put Texcore into GIMP and Krita, run: {PYTHON_COMMAND} install.py")


def test(source: Source, arguments: list[str], model_choice: model.ModelChoice, console: Console) -> int:
    environment = _environment(source, "[test]", console)
    if about_model := model.provide(model_choice, source.folder / ".model", environment, console):
        console.say(about_model)
    return subprocess.call([environment.python, "-m", "pytest", *arguments], cwd=source.folder)


def bundle(source: Source, systems: list[str], console: Console) -> int:
    python = _environment(source, "[bundle]", console).python
    return subprocess.call([python, "-B", "-m", "plugins.bundler", *systems], cwd=source.folder)
