"""What differs between the archives."""

from typing import NamedTuple

PYTHON = "3.13"  # the newest for which PyMaxflow has wheels


class Target(NamedTuple):
    system: str
    conda_platform: str
    conda_packages: tuple[str, ...]  # besides Python
    unwanted_packages: tuple[str, ...]  # that come with Python
    wheel_platform: str
    site_packages: str
    unwanted_files: tuple[str, ...]


WINDOWS = Target(
    system="windows",
    conda_platform="win-64",
    conda_packages=(),
    unwanted_packages=("pip", "tk", "tzdata"),
    wheel_platform="x86_64-pc-windows-msvc",
    site_packages="Lib/site-packages",
    unwanted_files=("**/*.pdb", "bin", "libs", "Scripts", "Tools", "Library/include", "Library/lib", "Library/share"),
)
LINUX = Target(
    system="linux",
    conda_platform="linux-64",
    conda_packages=("libstdcxx", "tk=*=xft*"),  # the other build of Tk has only bitmap fonts
    unwanted_packages=("ld_impl_linux-64", "ncurses", "pip", "readline", "tzdata"),
    wheel_platform="x86_64-manylinux_2_28",
    site_packages=f"lib/python{PYTHON}/site-packages",
    # The program has the interpreter linked in, so the library is a second copy.
    unwanted_files=("**/*.a", "lib/libpython*", "lib/python*/config-*", "x86_64-conda-linux-gnu"),
)
TARGETS = {target.system: target for target in (WINDOWS, LINUX)}
