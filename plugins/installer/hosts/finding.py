"""Finding each GIMP 3 and Krita, and where it looks for plug-ins."""

import os
import plistlib
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...common.installation import SNAP_TROUBLE
from ...common.peer import system_folders
from .. import places
from ..running import answer_of
from . import kritarc

FLATPAKS = {"gimp": "org.gimp.GIMP", "krita": "org.kde.krita"}
_APP_STORE_TROUBLE = "its sandbox may not start Texcore's worker; use the Krita from krita.org instead"


class Host(NamedTuple):
    program: str  # gimp or krita
    folder: Path  # GIMP's profile, which its packagings share, or Krita's resources
    packaging: str = ""  # Flatpak, Snap, Store or App Store
    settings: Path | None = None  # Krita's kritarc
    command: tuple[str, ...] = ()  # that starts this GIMP, if it was found
    trouble: str = ""  # why it cannot have Texcore

    @property
    def flatpak(self) -> str:
        return FLATPAKS[self.program] if self.packaging == "Flatpak" else ""

    @property
    def label(self) -> str:
        version = f" {self.folder.name}" if _is_profile_name(self.folder.name) else ""
        name = f"GIMP{version}" if self.program == "gimp" else "Krita"
        return f"{name} ({self.packaging})" if self.packaging else name

    @property
    def names(self) -> set[str]:
        """What --only and --skip may call it."""
        return {self.program, "flatpak", f"{self.program}-flatpak"} if self.flatpak else {self.program}


class Choice(NamedTuple):
    only: Sequence[str] = ()
    skip: Sequence[str] = ()

    def includes(self, host: Host) -> bool:
        return host.names.isdisjoint(self.skip) and not (self.only and host.names.isdisjoint(self.only))


def find_hosts() -> list[Host]:
    return [*_gimps(), *map(_with_moved_resources, _kritas())]


def gimp_profiles() -> list[Path]:
    """All of GIMP 3's profiles that exist, whether or not their GIMP still does."""
    roots = [_gimp_root(), _sandbox("gimp") / "config/GIMP"]
    roots += (package / "Roaming/GIMP" for package in _store_packages("GIMP*"))
    folders = [folder for root in roots if os.path.isdir(root) for folder in sorted(root.glob("3.*"))]
    return [folder for folder in folders if _is_profile_name(folder.name) and os.path.isdir(folder)]


def plug_in_folders(gimp: Host) -> list[Path]:
    prefixes = [Path(program).parents[1] for program in gimp.command[:1] if Path(program).is_absolute()]
    folders = [folder for prefix in prefixes for folder in system_folders(prefix)]
    for store in (Path("/var/lib"), Path.home() / ".local/share") if gimp.flatpak else ():
        folders += store.glob(f"flatpak/runtime/{gimp.flatpak}.Plugin.*/*/3*/active/files/plug-ins")
    return [gimp.folder / "plug-ins", *folders]


def _gimp_root() -> Path:
    return places.by_system(places.roaming_app_data(), "Library/Application Support", places.xdg_config()) / "GIMP"


def _gimps() -> list[Host]:
    chosen = os.environ.get("GIMP3_DIRECTORY")
    hosts: dict[tuple[Path, str], Host] = {}
    for text, packaging, command in _gimp_programs():
        if version := re.search(r"(?<![\d.])3\.\d+", text):
            folder = Path.home() / chosen if chosen else _gimp_root() / version[0]
            trouble = SNAP_TROUBLE if packaging == "Snap" else ""
            hosts[folder, packaging] = Host("gimp", folder, packaging, command=command, trouble=trouble)
        elif packaging == "Flatpak":
            trouble = "it is not GIMP 3, or does not start"
            hosts[_gimp_root(), packaging] = Host("gimp", _gimp_root(), packaging, trouble=trouble)
    claimed = {folder for folder, _ in hosts}
    has_flatpak = any(host.flatpak for host in hosts.values())
    for folder in [Path.home() / chosen] if chosen else gimp_profiles():
        is_sandboxed = _sandbox("gimp") in folder.parents
        if folder not in claimed and (has_flatpak or not is_sandboxed):  # an AppImage's, or an older version's
            hosts[folder, ""] = Host("gimp", folder, "Flatpak" if is_sandboxed else "")
    return sorted(hosts.values(), key=lambda host: (host.folder, host.packaging))


def _gimp_programs() -> Iterator[tuple[str, str, tuple[str, ...]]]:
    """For each GIMP: text that holds its version, its packaging, and the command that starts it."""
    native, snap = _on_path("gimp", "gimp-3", *(f"gimp-3.{minor}" for minor in range(10)))
    for program in native:
        yield answer_of(program, "--version"), "", (program,)
    if snap:
        yield answer_of(snap, "--version"), "Snap", ()
    if _has_flatpak("gimp"):
        command = ("flatpak", "run", FLATPAKS["gimp"])
        yield answer_of(*command, "--version"), "Flatpak", command
    for path in _applications("GIMP*/bin/gimp-console-3.*.exe"):
        yield path.name, "", (str(path),)
    for path in _applications("[Gg][Ii][Mm][Pp]*.app/Contents/Info.plist"):
        yield _version_in(path), "", (str(path.parent / "MacOS/gimp"),)


def _version_in(property_list: Path) -> str:
    try:
        return str(plistlib.loads(property_list.read_bytes())["CFBundleShortVersionString"])
    except Exception:  # its parsers raise many kinds, and this GIMP's profile is found anyway
        return ""


def _kritas() -> Iterator[Host]:
    settings = places.by_system(places.local_app_data(), "Library/Preferences", places.xdg_config()) / "kritarc"
    resources = places.by_system(places.roaming_app_data(), "Library/Application Support", places.xdg_data()) / "krita"
    native, snap = _on_path("krita")
    programs = _applications("[Kk]rita*")
    sandboxed = [program for program in programs if os.path.exists(program / "Contents/_MASReceipt")]
    if os.path.exists(settings) or os.path.exists(resources) or native or programs != sandboxed:
        yield Host("krita", resources, settings=settings)
    if sandboxed:
        yield Host("krita", Path.home() / "Library/Containers/org.kde.krita", "App Store", trouble=_APP_STORE_TROUBLE)
    if snap:
        yield Host("krita", Path.home() / "snap/krita", "Snap", trouble=SNAP_TROUBLE)
    if _has_flatpak("krita"):
        yield Host("krita", _sandbox("krita") / "data/krita", "Flatpak", _sandbox("krita") / "config/kritarc")
    for package in _store_packages("49800Krita*"):  # 49800KritaProject.Krita, which Krita's manual shortens
        # Windows shows a Store program its private file if there is one, and otherwise the ordinary one.
        private = package / "Local/kritarc"
        shares_settings = os.path.exists(settings) and not os.path.exists(private)
        yield Host("krita", package / "Roaming/krita", "Store", settings if shares_settings else private)


def _with_moved_resources(krita: Host) -> Host:
    try:
        moved = krita.settings and kritarc.resource_folder(krita.settings)
    except OSError as error:
        return krita._replace(trouble=f"{krita.settings} cannot be read ({error.strerror})")
    if krita.packaging == "Store" and moved == places.roaming_app_data() / "krita":  # its name for the private folder
        return krita
    return krita._replace(folder=moved or krita.folder)


def _on_path(*names: str) -> tuple[list[str], str]:
    """The ordinary programs of these names, and the Snap if there is one. That is a link to `snap` itself."""
    found = [path for folder in os.get_exec_path() for name in names if (path := shutil.which(name, path=folder))]
    targets = {path: os.path.realpath(path) for path in found}
    snaps = [path for path, target in targets.items() if os.path.basename(target) == "snap"]
    return sorted({target for path, target in targets.items() if path not in snaps}), next(iter(snaps), "")


def _applications(pattern: str) -> list[Path]:
    """What matches in the folders of programs on Windows and macOS, where those are not on the PATH."""
    folders = {
        "win32": [Path(os.environ.get("PROGRAMFILES", "C:/Program Files")), places.local_app_data() / "Programs"],
        "darwin": [Path("/Applications"), Path.home() / "Applications"],
    }.get(sys.platform, [])
    return [path for folder in folders for path in folder.glob(pattern)]


def _store_packages(pattern: str) -> list[Path]:
    """Where Windows keeps what programs from the Microsoft Store write to AppData."""
    packages = places.local_app_data().glob(f"Packages/{pattern}") if sys.platform == "win32" else ()
    return [package / "LocalCache" for package in sorted(packages)]


def _has_flatpak(program: str) -> bool:
    return bool(answer_of("flatpak", "info", FLATPAKS[program]))


def _sandbox(program: str) -> Path:
    return Path.home() / ".var/app" / FLATPAKS[program]


def _is_profile_name(name: str) -> bool:
    return bool(re.fullmatch(r"3\.\d+", name))
