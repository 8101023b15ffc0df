"""Gathering the licence of everything that an archive holds."""

import re
import shutil
from collections.abc import Iterator, Sequence
from importlib.metadata import Distribution
from pathlib import Path
from typing import Any, NamedTuple

from ..installer.errors import InstallError
from .passengers import Passenger, passengers_among

_LICENCE_FILE = re.compile(r"(^|/)(licen[cs]e|copying|notice)[^/]*(/|$)", re.IGNORECASE)
_NEEDS_NO_TEXT = re.compile(r"blessing|\bGPL")  # SQLite is in the public domain, and the GPL's text is Texcore's own
_NAMES_A_GPL_PART = re.compile(rb"^License: .*GPL", re.MULTILINE)  # as wheels list what they bundle
_INTRODUCTION = """\
Texcore is free software under the GNU GPL, version 3 or later, whose text is in the folder "texcore". Its source code
is the folder "texcore" in site-packages, under "python".

Everything else is listed below, as its makers published it but for files that Texcore does not use. The licences are
in the folders beside this file. The source of each conda-forge package is named in its recipe, and that of each wheel
is published with it, under the same name and version.

Some wheels carry libraries whose terms are not the wheel's own. Those that bind you to more than giving credit are
listed under their wheel, with the place where their source is. For pillow_heif, LICENSES_bundled.txt in its folder
links to the very versions. The GPL, version 3, may be applied to every GPL and LGPL part. Whoever passes this archive
on must see to it that their source stays available.

"""


class Component(NamedTuple):
    name: str
    version: str
    origin: str
    licence: str
    texts: dict[str, Path]  # by the name that each gets
    passengers: Sequence[Passenger] = ()

    def rows(self) -> Iterator[str]:
        terms = self.licence
        if any(each.binds_the_wheel for each in self.passengers):
            terms = f"GPL as a whole; its own code is {terms}"
        yield f"{self.name:20}{self.version:18}{self.origin:14}{terms}\n"
        for each in self.passengers:
            yield f"    {each.name:20}{each.licence:42}source: {each.source}\n"


def gather(folder: Path, conda_packages: list[dict[str, Any]], prefix: Path, site_packages: Path) -> None:
    components = [*_conda_components(conda_packages, prefix), *_wheel_components(site_packages)]
    for component in components:
        if not component.texts and not _NEEDS_NO_TEXT.search(component.licence):
            raise InstallError(f"{component.name} {component.version} comes without the text of its licence.")
        for name, path in component.texts.items():
            (folder / component.name).mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / component.name / name)
    rows = [row for component in components for row in component.rows()]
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
        files = [file for file in wheel.files or () if file.suffix != ".py" and _LICENCE_FILE.search(file.as_posix())]
        texts = {_flat(Path(*file.parts[1:])): site_packages / file for file in files}
        stated = [*wheel.metadata.get_all("License-Expression", []), *wheel.metadata.get_all("License", [])]
        licence = stated[0] if stated and "\n" not in stated[0] else "see its folder"
        passengers = passengers_among(file.name for file in wheel.files or ())
        if not passengers and any(_NAMES_A_GPL_PART.search(path.read_bytes()) for path in texts.values()):
            raise InstallError(f"{wheel.name} {wheel.version} has a part under the GPL; add it to passengers.py.")
        yield Component(wheel.name.lower(), wheel.version, "wheel", licence, texts, passengers)


def _flat(path: Path) -> str:
    """A path as one file name, since deep folders would pass Windows' limit on the length of a path."""
    return "-".join(path.parts[-3:]).removeprefix("licenses-")
