"""From conda-forge's Python and the tested wheels to one archive. None of it is run, so Linux builds both."""

import json
import os
import shutil
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from ..installer.console import Console
from ..installer.errors import InstallError
from ..installer.files import remove
from ..installer.running import run
from ..installer.sources import BUNDLE_MARK, Source
from . import licences, scripts
from .targets import PYTHON, Target

# Paths that are compiled into conda's programs point here, where only root could put anything.
_NOMINAL_PREFIX = "/opt/texcore"
_UNWANTED_FILES = ("conda-meta", "include", "share", "**/__pycache__", "**/idlelib", "**/ensurepip", "**/turtledemo")
_UNWANTED_IN_SITE_PACKAGES = ("bin", ".lock", "*/**/tests", "texcore-*.dist-info/direct_url.json")


def build(target: Target, checkout: Path, console: Console) -> Path:
    if sys.platform != "linux":
        raise InstallError("The archives are built on Linux, both of them.")
    if not shutil.which("micromamba"):
        raise InstallError("Building an archive needs micromamba on the PATH, to fetch conda-forge's Python.")
    (checkout / "dist").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".building-", dir=checkout / "dist") as scratch:
        folder = Path(scratch, "bundle")
        prefix = folder / "python"
        site_packages = prefix / target.site_packages
        console.step(f"Fetching Python {PYTHON} for {target.system}")
        conda_packages = _fetch_python(target, prefix, Path(scratch, "conda"))
        console.step("Fetching the libraries")
        wheel = _build_wheel(checkout, Path(scratch))
        _install_wheels(target, wheel, Source(checkout).libraries, site_packages)
        licences.gather(folder / "licences", conda_packages, prefix, site_packages)
        _remove_matches(prefix, (*_UNWANTED_FILES, *target.unwanted_files))
        _remove_matches(site_packages, _UNWANTED_IN_SITE_PACKAGES)
        (prefix / BUNDLE_MARK).touch()
        scripts.write(folder, target)
        console.step("Packing")
        version = wheel.name.split("-")[1]
        archive = _pack(folder.rename(folder.with_name(f"Texcore-{version}")), target)
        return archive.replace(checkout / "dist" / archive.name)


def _fetch_python(target: Target, prefix: Path, cache: Path) -> list[dict[str, Any]]:
    """Returns conda's records of the packages that are kept."""
    run(
        *("micromamba", "create", "--yes", "--quiet", "--no-rc", "--always-copy", "--no-pyc"),
        *("--root-prefix", cache, "--prefix", prefix, "--relocate-prefix", _NOMINAL_PREFIX),
        *("--platform", target.conda_platform, "--channel", "conda-forge", f"python={PYTHON}", *target.conda_packages),
        doing="Fetching Python",
    )
    packages = [json.loads(path.read_bytes()) for path in sorted(prefix.glob("conda-meta/*.json"))]
    kept = [package for package in packages if package["name"] not in target.unwanted_packages]
    needed = {file for package in kept for file in package["files"]}
    for file in {file for package in packages for file in package["files"]} - needed:
        remove(prefix / file)
    return kept


def _build_wheel(checkout: Path, folder: Path) -> Path:
    run(sys.executable, "-m", "uv", "build", "--wheel", "--out-dir", folder, checkout, doing="Building the wheel")
    return next(folder.glob("*.whl"))


def _install_wheels(target: Target, wheel: Path, libraries: Path, site_packages: Path) -> None:
    """Install the wheels with uv, which judges environment markers by the target. pip would go by this machine."""
    run(
        *(sys.executable, "-m", "uv", "pip", "install", "--quiet", "--link-mode=copy", "--only-binary=:all:"),
        *("--python", sys.executable, "--python-version", PYTHON, "--python-platform", target.wheel_platform),
        *("--target", site_packages, "--requirement", libraries, wheel),
        doing="Fetching the libraries",
    )


def _remove_matches(folder: Path, patterns: tuple[str, ...]) -> None:
    for path in [path for pattern in patterns for path in folder.glob(pattern)]:
        remove(path)
    for parent, folders, files in os.walk(folder, topdown=False):
        for path in (Path(parent, name) for name in (*folders, *files)):
            is_empty_folder = path.is_dir() and not any(path.iterdir())
            if is_empty_folder or not path.exists():  # or a link to what is gone
                remove(path)


def _pack(folder: Path, target: Target) -> Path:
    stem = folder.with_name(f"{folder.name}-{target.system}-x86_64")
    if target.system == "windows":
        with zipfile.ZipFile(f"{stem}.zip", "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for path in sorted(folder.rglob("*")):
                archive.write(path, path.relative_to(folder.parent))
        return Path(f"{stem}.zip")
    with tarfile.open(f"{stem}.tar.gz", "w:gz", compresslevel=6) as tar:
        tar.add(folder, folder.name, filter=_ownerless)
    return Path(f"{stem}.tar.gz")


def _ownerless(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    member.mode = 0o755 if member.mode & 0o100 else 0o644
    return member
