"""Where Texcore lives on this system, and the folders in which programs keep their settings."""

import os
import sys
from pathlib import Path

ENVIRONMENT_PREFIX = "environment-"


def _folder(variable: str, fallback: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / fallback)


def by_system(windows: Path, macos: str, other: Path) -> Path:
    return {"win32": windows, "darwin": Path.home() / macos}.get(sys.platform, other)


def local_app_data() -> Path:
    return _folder("LOCALAPPDATA", "AppData/Local")


def roaming_app_data() -> Path:
    return _folder("APPDATA", "AppData/Roaming")


def xdg_config() -> Path:
    return _folder("XDG_CONFIG_HOME", ".config")


def xdg_data() -> Path:
    return _folder("XDG_DATA_HOME", ".local/share")


def home() -> Path:
    return by_system(local_app_data(), "Library/Application Support", xdg_data()).absolute() / "texcore"


def library() -> Path:
    """The user's compactions, which neither an upgrade nor uninstalling touches."""
    return home() / "compactions"


def model() -> Path:
    """The folder of the segmentation model, which upgrades share."""
    return home() / "model"


def command() -> Path:
    return home() / "texcore.cmd" if sys.platform == "win32" else Path.home() / ".local/bin/texcore"


def environments() -> list[Path]:
    return sorted(home().glob(f"{ENVIRONMENT_PREFIX}*"))


def environment_of(path: Path) -> Path | None:
    """The environment in Texcore's folder that holds this path. A Python with none is the user's own."""
    parents = {os.path.realpath(parent) for parent in path.parents}
    return next((folder for folder in environments() if os.path.realpath(folder) in parents), None)
