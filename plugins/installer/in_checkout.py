"""The demo and the tests, which share an environment inside the checkout and install nothing elsewhere."""

import os
import subprocess
import sys
from pathlib import Path

from .environments import Environment


def _environment(checkout: Path, extras: str) -> Environment:
    """One for each Python, as the same checkout may be used from the hosts' chroot."""
    environment = Environment(checkout / f".venv-{sys.version_info.major}.{sys.version_info.minor}")
    stamp = environment.folder / f"installed{extras}"
    requirements = os.fsencode(checkout) + (checkout / "pyproject.toml").read_bytes()
    if not (environment.python.exists() and stamp.exists() and stamp.read_bytes() == requirements):
        print(f"Making a private Python environment in {environment.folder} ...")
        environment.create("--editable", f"{checkout}{extras}")
        stamp.write_bytes(requirements)
    return environment


def demo(checkout: Path) -> None:
    environment = _environment(checkout, "")
    print("Compiling the tools, which takes a minute or two the first time ...")
    environment.compile_kernels()
    photo = checkout / "docs/samples/conifer.jpg"
    arguments = ("heal", photo, "--mask", photo.with_suffix(".mask.png"), "-o", "texcore-demo.jpg", "--compare")
    print(environment.python.with_name("texcore"), *arguments)
    print(environment.module("texcore", *arguments, doing="Healing the photo"), end="")
    print("To put Texcore into GIMP and Krita, run: python3 install.py")


def test(checkout: Path, arguments: list[str]) -> int:
    return subprocess.call([_environment(checkout, "[test]").python, "-m", "pytest", *arguments], cwd=checkout)
