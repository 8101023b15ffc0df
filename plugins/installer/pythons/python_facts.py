"""What decides whether a Python can run Texcore. Other Pythons are given this file's text, so it stands alone."""

from __future__ import annotations

import importlib.util
import json
import os
import platform
import sys
import sysconfig
import tempfile
from typing import NamedTuple


class Facts(NamedTuple):
    executable: str
    minor: int
    system: str  # as sys.platform
    processor: str  # that this Python was built for: x86_64, arm64 or another
    system_version: list[int]  # of macOS or glibc; empty elsewhere
    is_standard: bool  # CPython with a global lock, and on Windows not MSYS2's: what wheels are built for
    has_pip: bool
    has_cpp_runtime: bool
    is_redirected: bool


def gather() -> Facts:
    build = sysconfig.get_platform()
    is_unusual = build.startswith("mingw") or sysconfig.get_config_var("Py_GIL_DISABLED")
    return Facts(
        executable=sys.executable,
        minor=sys.version_info.minor,
        system=sys.platform,
        processor=_processor(build),
        system_version=_system_version(),
        is_standard=sys.implementation.name == "cpython" and not is_unusual,
        has_pip=any(importlib.util.find_spec(name) for name in ("ensurepip", "pip")),
        has_cpp_runtime=_has_cpp_runtime(),
        is_redirected=_is_redirected(),
    )


def _processor(build: str) -> str:
    if sys.maxsize < 2**32:
        return "32-bit"
    name = build.rpartition("-")[2] if sys.platform == "win32" else platform.machine()
    return {"amd64": "x86_64", "aarch64": "arm64"}.get(name, name)


def _system_version() -> list[int]:
    if sys.platform == "win32":
        return []
    library, version = ("", platform.mac_ver()[0]) if sys.platform == "darwin" else platform.libc_ver()
    return [] if library == "musl" else [int(part) for part in version.split(".")[:2] if part.isdigit()]


def _has_cpp_runtime() -> bool:
    """Whether the C++ runtime is there. On Windows numba and PyMaxflow need it, and python.org's Python lacks it."""
    if sys.platform == "win32":
        import ctypes

        try:
            ctypes.WinDLL("msvcp140.dll")
        except OSError:
            return False
    return True


def _is_redirected() -> bool:
    """Whether what is written to AppData goes to a private folder that no host sees, as with the Store's Python."""
    app_data = os.environ.get("LOCALAPPDATA")
    if sys.platform != "win32" or not app_data:
        return False
    try:
        with tempfile.TemporaryDirectory(prefix="texcore-", dir=app_data) as folder:
            return os.path.dirname(os.path.realpath(folder)).lower() != os.path.realpath(app_data).lower()
    except OSError:
        return False


if __name__ == "__main__":
    print(json.dumps(gather()))
