"""The real installation that the hosts use. tests/installer has the installer's many cases, without the downloads."""

import subprocess
import sys
from pathlib import Path

from support.scenes import SAMPLES

from texcore.tools import TOOLS


def test_it_checks_itself_without_the_checkout(user):
    installer = Path(user["HOME"], ".local/share/texcore/install.py")
    done = subprocess.run([sys.executable, installer, "--check"], env=user, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "Texcore works" in done.stdout
    assert "ok       the segmentation model" in done.stdout


def compiled_kernels(user):
    return {path: path.stat().st_mtime_ns for path in Path(user["HOME"]).rglob("*.nbc")}


def test_the_command_works_and_has_nothing_left_to_compile(user, tmp_path):
    arguments = ["heal", SAMPLES / "conifer.jpg", "--mask", SAMPLES / "conifer.mask.png", "-o", tmp_path / "out.jpg"]
    command = [Path(user["HOME"], ".local/bin/texcore"), *arguments]
    installed = compiled_kernels(user)
    subprocess.run(command, env=user, check=True)
    assert len(installed) > 100
    assert compiled_kernels(user) == installed
    assert (tmp_path / "out.jpg").stat().st_size > 100_000


def test_the_installer_spoke_while_it_compiled(user):
    said = Path(user["HOME"], "installing.log").read_text("utf-8")
    compiling = said.partition("Compiling the tools")[2].partition("Adding Texcore")[0]
    assert all(f"%  {tool.label}" in compiling for tool in TOOLS.values())
