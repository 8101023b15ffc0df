"""Checks that every library has a wheel on each system, processor and Python that numba has one for.

python -m tests.platforms.wheels
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from plugins.installer.pythons.choosing import NEWEST, OLDEST, OLDEST_GLIBC, OLDEST_MACOS, SUPPORTED

CHECKOUT = Path(__file__).parents[2]
LIBRARIES = "plugins/installer/libraries.txt"
MANYLINUX = "manylinux_{}_{}".format(*OLDEST_GLIBC)
PLATFORMS = {
    ("linux", "x86_64"): f"x86_64-{MANYLINUX}",
    ("linux", "arm64"): f"aarch64-{MANYLINUX}",
    ("darwin", "x86_64"): "x86_64-apple-darwin",
    ("darwin", "arm64"): "aarch64-apple-darwin",
    ("win32", "x86_64"): "x86_64-pc-windows-msvc",
    ("win32", "arm64"): "aarch64-pc-windows-msvc",
}


class NoWheelError(Exception):
    pass


def resolve(machine, minor, *arguments, given=""):
    """The pins that can be installed there from wheels alone."""
    done = subprocess.run(
        [
            *(sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate"),
            *("--only-binary=:all:", f"--python-version=3.{minor}", f"--python-platform={PLATFORMS[machine]}"),
            *("--python", sys.executable, *arguments),
        ],
        input=given,
        capture_output=True,
        text=True,
        cwd=CHECKOUT,
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": "{}.{}".format(*OLDEST_MACOS[machine[1]], 0)},
    )
    if "No solution found" in done.stderr:
        raise NoWheelError(done.stderr.strip())
    if done.returncode:
        raise SystemExit(done.stderr)
    return set(done.stdout.split())


def has_wheel(machine, minor, requirement):
    try:
        return bool(resolve(machine, minor, "--no-deps", "-", given=requirement))
    except NoWheelError:
        return False


def pins_of(name):
    lines = (CHECKOUT / LIBRARIES).read_text().splitlines()
    return [line.split()[0] for line in lines if line.startswith(f"{name}==")]


def trouble_on(machine, minor):
    if minor not in SUPPORTED[machine]:
        has_numba = any(has_wheel(machine, minor, pin) for pin in pins_of("numba"))
        return "numba has a wheel, but the installer refuses this Python" if has_numba else ""
    try:
        pinned = resolve(machine, minor, "--no-deps", LIBRARIES)
        extras = ["--extra=network"] * any(pin.startswith("onnxruntime==") for pin in pinned)
        needed = resolve(machine, minor, "pyproject.toml", *extras, "--constraint", LIBRARIES)
    except NoWheelError as error:
        return str(error)
    if pinned != needed:
        return f"libraries.txt and pyproject.toml differ in {sorted(pinned ^ needed)}"
    [pymaxflow] = pins_of("pymaxflow")
    if pymaxflow not in pinned and has_wheel(machine, minor, pymaxflow):
        return "PyMaxflow has a wheel, but is left out"
    return ""


def main():
    cases = [(machine, minor) for minor in range(OLDEST, NEWEST + 1) for machine in PLATFORMS]
    with ThreadPoolExecutor(len(PLATFORMS)) as pool:
        troubles = list(pool.map(lambda case: trouble_on(*case), cases))
    for (machine, minor), trouble in zip(cases, troubles, strict=True):
        print(*machine, f"3.{minor}:", trouble or ("ok" if minor in SUPPORTED[machine] else "numba has no wheel"))
    return any(troubles)


if __name__ == "__main__":
    sys.exit(main())
