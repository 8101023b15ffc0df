"""The demo, the tests and the bundler, which share an environment inside the checkout and install nothing elsewhere."""

import os
import subprocess
import sys

from . import model, places
from .console import Console
from .environments import Environment, make_venv, venv_python
from .sources import PYTHON_COMMAND, Source

_MODEL_FOLDER = ".model"


def _environment(source: Source, extras: str, console: Console) -> Environment:
    """Return the checkout's environment. Each Python has its own, as the hosts' chroot may share the checkout."""
    folder = source.folder / f".venv-{sys.version_info.major}.{sys.version_info.minor}"
    stamp = folder / f"installed{extras}"
    wanted = (
        os.fsencode(source.folder) + (source.folder / "pyproject.toml").read_bytes() + source.libraries.read_bytes()
    )
    if not (venv_python(folder).exists() and stamp.exists() and stamp.read_bytes() == wanted):
        make_venv(folder, "", ["--requirement", source.libraries, "--editable", f"{source.folder}{extras}"], console)
        stamp.write_bytes(wanted)
    return Environment(venv_python(folder))


def demo(source: Source, model_choice: model.ModelChoice, console: Console) -> None:
    environment = _environment(source, "", console)
    console.step("Compiling the tools, which takes a minute or two the first time")
    environment.compile_kernels(console)
    photo = source.folder / "docs/samples/porch.jpg"
    output = ("-o", "texcore-demo.jpg", "--compare", "--overwrite")  # the demo may be run again
    arguments = ("heal", photo, "--mask", photo.with_suffix(".mask.png"), *output)
    command = environment.python.with_name("texcore")
    console.say(" ".join(map(str, (command, *arguments))))
    console.say(environment.run("-m", "texcore", *arguments, doing="Healing the photo"))
    _give_model(source, model_choice, environment, console)
    console.say(f"To try the README's other commands, type {command} for texcore.")
    console.say(f"To put Texcore into GIMP and Krita, run: {PYTHON_COMMAND} install.py")


def _give_model(source: Source, choice: model.ModelChoice, environment: Environment, console: Console) -> None:
    """Fetch the model for the README's commands, unless an installed Texcore has it."""
    pointer = environment.site_packages() / "texcore-model.pth"  # Python runs its line whenever it starts
    pointer.unlink(missing_ok=True)
    if model.is_in(places.model()):
        return
    folder = source.folder / _MODEL_FOLDER
    if about_model := model.provide(choice, folder, environment, console):
        console.say(about_model)
    else:
        pointer.write_text(f"import os; os.environ.setdefault('TEXCORE_MODEL', {str(folder)!a})\n")


def test(source: Source, arguments: list[str], model_choice: model.ModelChoice, console: Console) -> int:
    environment = _environment(source, "[test]", console)
    if about_model := model.provide(model_choice, source.folder / _MODEL_FOLDER, environment, console):
        console.say(about_model)
    console.step("Compiling the tools, if their sources have changed")  # or each process of the tests would
    environment.compile_kernels(console)
    return subprocess.call([environment.python, "-m", "pytest", *arguments], cwd=source.folder)


def bundle(source: Source, systems: list[str], console: Console) -> int:
    python = _environment(source, "[bundle]", console).python
    return subprocess.call([python, "-B", "-m", "plugins.bundler", *systems], cwd=source.folder)
