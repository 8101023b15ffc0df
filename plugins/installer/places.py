"""Where Texcore lives on this system, and where each GIMP 3 and Krita looks for plug-ins."""

import os
import plistlib
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..common.peer import system_folders
from . import kritarc

GIMP_FLATPAK, KRITA_FLATPAK = "org.gimp.GIMP", "org.kde.krita"


class GimpProfile(NamedTuple):
    folder: Path
    command: tuple[str, ...] = ()  # that starts this version, if it was found


class KritaProfile(NamedTuple):
    resources: Path
    settings: Path


class Hosts(NamedTuple):
    gimp: list[GimpProfile]
    krita: list[KritaProfile]
    flatpaks: list[str]


def _folder(variable: str, fallback: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / fallback)


def _by_system(windows: Path, macos: str, other: Path) -> Path:
    return {"win32": windows, "darwin": Path.home() / macos}.get(sys.platform, other)


def _local_app_data() -> Path:
    return _folder("LOCALAPPDATA", "AppData/Local")


def _roaming_or(other: Path) -> Path:
    return _by_system(_folder("APPDATA", "AppData/Roaming"), "Library/Application Support", other)


def home() -> Path:
    data = _by_system(_local_app_data(), "Library/Application Support", _folder("XDG_DATA_HOME", ".local/share"))
    return data.absolute() / "texcore"


def library() -> Path:
    """The user's compactions, which neither an upgrade nor uninstalling touches."""
    return home() / "compactions"


def plug_in_folders(gimp: GimpProfile) -> list[Path]:
    prefixes = [Path(program).parents[1] for program in gimp.command[:1] if Path(program).is_absolute()]
    folders = [folder for prefix in prefixes for folder in system_folders(prefix)]
    for store in (Path("/var/lib"), Path.home() / ".local/share") if GIMP_FLATPAK in gimp.command else ():
        folders += store.glob(f"flatpak/runtime/{GIMP_FLATPAK}.Plugin.*/*/3*/active/files/plug-ins")
    return [gimp.folder / "plug-ins", *folders]


def command() -> Path:
    return home() / "texcore.cmd" if sys.platform == "win32" else Path.home() / ".local/bin/texcore"


def find_hosts() -> Hosts:
    flatpaks = [name for name in (GIMP_FLATPAK, KRITA_FLATPAK) if _output("flatpak", "info", name)]
    return Hosts(_gimp_profiles(GIMP_FLATPAK in flatpaks), _krita_profiles(KRITA_FLATPAK in flatpaks), flatpaks)


def _output(*command: str) -> str:
    try:
        done = subprocess.run(
            command, capture_output=True, timeout=60, stdin=subprocess.DEVNULL, env=os.environ | {"LC_ALL": "C"}
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.decode(errors="replace") if done.returncode == 0 else ""


def _applications(pattern: str) -> list[Path]:
    """On Windows and macOS, where programs are not on the PATH."""
    folders = {
        "win32": [Path(os.environ.get("PROGRAMFILES", "C:/Program Files")), _local_app_data() / "Programs"],
        "darwin": [Path("/Applications"), Path.home() / "Applications"],
    }.get(sys.platform, [])
    return [path for folder in folders for path in folder.glob(pattern)]


def _gimp_programs(has_flatpak: bool) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Text that holds a version, and the command that starts that version."""
    on_path = (shutil.which(name) for name in ("gimp", "gimp-3", *(f"gimp-3.{minor}" for minor in range(10))))
    for program in sorted({os.path.realpath(each) for each in on_path if each}):
        yield _output(program, "--version"), (program,)
    if has_flatpak:
        yield _output("flatpak", "run", GIMP_FLATPAK, "--version"), ("flatpak", "run", GIMP_FLATPAK)
    for path in _applications("GIMP*/bin/gimp-console-3.*.exe"):
        yield path.name, (str(path),)
    for path in _applications("[Gg][Ii][Mm][Pp]*.app/Contents/Info.plist"):
        version = plistlib.loads(path.read_bytes()).get("CFBundleShortVersionString", "")
        yield version, (str(path.parent / "MacOS/gimp"),)


def _gimp_profiles(has_flatpak: bool) -> list[GimpProfile]:
    root = _roaming_or(_folder("XDG_CONFIG_HOME", ".config")) / "GIMP"
    roots = (root, Path.home() / ".var/app" / GIMP_FLATPAK / "config/GIMP")
    profiles = {
        folder: GimpProfile(folder)
        for each in roots
        for folder in sorted(each.glob("3.*"))
        if re.fullmatch(r"3\.\d+", folder.name) and folder.is_dir()
    }
    if chosen := os.environ.get("GIMP3_DIRECTORY"):
        return [GimpProfile(Path.home() / chosen)]
    for text, start in _gimp_programs(has_flatpak):
        if version := re.search(r"(?<![\d.])3\.\d+", text):
            profiles[root / version[0]] = GimpProfile(root / version[0], start)
    return list(profiles.values())


def _krita_profiles(has_flatpak: bool) -> list[KritaProfile]:
    settings = _by_system(_local_app_data(), "Library/Preferences", _folder("XDG_CONFIG_HOME", ".config")) / "kritarc"
    native = KritaProfile(_roaming_or(_folder("XDG_DATA_HOME", ".local/share")) / "krita", settings)
    sandbox = Path.home() / ".var/app" / KRITA_FLATPAK
    profiles = [KritaProfile(sandbox / "data/krita", sandbox / "config/kritarc")] * has_flatpak
    if settings.exists() or native.resources.exists() or shutil.which("krita") or _applications("[Kk]rita*"):
        profiles.append(native)
    return [each._replace(resources=kritarc.resource_folder(each.settings) or each.resources) for each in profiles]
