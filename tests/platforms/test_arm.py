"""Debian's Python for 64-bit ARM, under QEMU. PyMaxflow has no wheel there."""

import subprocess
import sys

import numpy as np
from platforms.steps import MASK, run
from support.scenes import CHECKOUT, noise, photo

import texcore

PACKAGES = "libc6 libgcc-s1 libstdc++6 zlib1g libexpat1 libffi8 libbz2-1.0 liblzma5 libssl3t64 libuuid1"
PYTHON = "python3.13-minimal libpython3.13-minimal libpython3.13-stdlib"
SCRIPT = """import platform, numpy as np, texcore
assert platform.machine() == "aarch64"
given = np.load("given.npz")
found = texcore.select_object(given["scene"], given["mask"], method="graphcut")
np.savez("results.npz", found=found, healed=texcore.heal(given["scene"], given["mask"]))"""


def unpack_python(folder):
    (lists := folder / "lists/partial").mkdir(parents=True)
    options = ("APT::Architecture=arm64", "APT::Architectures=arm64", f"Dir::State::lists={lists.parent}")
    apt = ["apt-get", "-qq", *(f"-o{option}" for option in (*options, "Dir::State::status=/dev/null", "Dir::Cache="))]
    subprocess.run([*apt, "update"], check=True)
    subprocess.run([*apt, "download", *PACKAGES.split(), *PYTHON.split()], cwd=folder, check=True)
    for package in folder.glob("*.deb"):
        subprocess.run(["dpkg", "-x", package, folder / "root"], check=True)
    (folder / "root/lib").symlink_to("usr/lib")
    return ["qemu-aarch64", "-L", folder / "root", folder / "root/usr/bin/python3.13"]


def test_a_graph_cut_and_a_heal_give_what_they_give_here(folder, user):
    target = ["--python-version=3.13", "--python-platform=aarch64-manylinux_2_28", "--only-binary=:all:"]
    libraries = ["--target", folder / "site", "--requirement", CHECKOUT / "plugins/installer/libraries.txt"]
    subprocess.run([sys.executable, "-m", "uv", "pip", "install", "--quiet", *target, *libraries], check=True)
    scene = photo()
    scene[68:82, 90:110] = noise((200, 40, 160), (14, 20))
    np.savez(folder / "given.npz", scene=scene, mask=MASK)
    variables = user | {"PYTHONPATH": f"{folder / 'site'}:{CHECKOUT}", "NUMBA_CACHE_DIR": str(folder / "kernels")}

    run([*unpack_python(folder), "-c", SCRIPT], variables, cwd=folder)

    results = np.load(folder / "results.npz")
    np.testing.assert_array_equal(results["found"], texcore.select_object(scene, MASK, method="graphcut"))
    np.testing.assert_allclose(results["healed"].astype(float), texcore.heal(scene, MASK), atol=1)
