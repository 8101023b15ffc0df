"""Gathering the licence of everything that an archive holds."""

import re
import shutil
from collections.abc import Iterator
from importlib.metadata import Distribution
from pathlib import Path
from typing import Any, NamedTuple

from ..installer.errors import InstallError

_LICENCE_FILE = re.compile(r"(^|/)(licen[cs]e|copying|notice)[^/]*(/|$)(?<!\.py)", re.IGNORECASE)
_NEEDS_NO_TEXT = re.compile(r"blessing|\bGPL")  # SQLite is in the public domain, and the GPL's text is Texcore's own
_INTRODUCTION = """\
Texcore is free software under the GNU GPL, version 3 or later, whose text is in the folder "texcore". Its source code
is the folder "texcore" in site-packages, under "python".

Everything else is listed below, as its makers published it but for files that Texcore does not use. The licences are
in the folders beside this file. The source of each conda-forge package is named in its recipe, and that of each wheel
is published with it, under the same name and version.

"""


class Component(NamedTuple):
    name: str
    version: str
    origin: str
    licence: str
    texts: dict[str, Path]  # by the name that each gets


def gather(folder: Path, conda_packages: list[dict[str, Any]], prefix: Path, site_packages: Path) -> None:
    components = [*_conda_components(conda_packages, prefix), *_wheel_components(site_packages)]
    for component in components:
        if not component.texts and not _NEEDS_NO_TEXT.search(component.licence):
            raise InstallError(f"{component.name} {component.version} comes without the text of its licence.")
        for name, path in component.texts.items():
            (folder / component.name).mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / component.name / name)
    rows = [f"{each.name:18}{each.version:16}{each.origin:14}{each.licence}\n" for each in components]
    (folder / "README.txt").write_text(_INTRODUCTION + "".join(rows), encoding="utf-8")


def _conda_components(packages: list[dict[str, Any]], prefix: Path) -> Iterator[Component]:
    for package in packages:
        if package["files"]:  # the others only name further packages
            beside = Path(package["extracted_package_dir"], "info/licenses")
            texts = {_flat(path.relative_to(beside)): path for path in beside.rglob("*") if path.is_file()}
            texts |= {Path(file).name: prefix / file for file in package["files"] if file.startswith("share/licenses/")}
            yield Component(package["name"], package["version"], "conda-forge", package["license"], texts)


def _wheel_components(site_packages: Path) -> Iterator[Component]:
    for wheel in (Distribution.at(path.parent) for path in sorted(site_packages.glob("*.dist-info/METADATA"))):
        files = [file for file in wheel.files or () if _LICENCE_FILE.search(file.as_posix())]
        texts = {_flat(Path(*file.parts[1:])): site_packages / file for file in files}
        stated = [*wheel.metadata.get_all("License-Expression", []), *wheel.metadata.get_all("License", [])]
        licence = stated[0] if stated and "\n" not in stated[0] else "see its folder"
        yield Component(wheel.name.lower(), wheel.version, "wheel", licence, texts)


def _flat(path: Path) -> str:
    """Deep folders would pass Windows' limit on the length of a path."""
    return "-".join(path.parts[-3:]).removeprefix("licenses-")
