"""What only Windows needs: finding and ending processes, and deleting a program that is still running."""

from __future__ import annotations

import sys

assert sys.platform == "win32"

import _winapi
import atexit
import ctypes
import msvcrt
import os
import subprocess
from ctypes import wintypes
from pathlib import Path

_TERMINATE, _QUERY = 0x1, 0x1000
_OPEN_ALWAYS, _DELETE_ON_CLOSE = 4, 0x4000000
_LONGEST_PATH = 32768
_SECONDS_BEFORE_ATTEMPTS = (1, 4, 15)  # a virus scanner may hold a file for a while

_kernel = ctypes.WinDLL("kernel32")


def console_programs() -> list[str]:
    """The file names of the programs that share this console."""
    processes = (wintypes.DWORD * 64)()
    count = _kernel.GetConsoleProcessList(processes, len(processes))
    return [os.path.basename(_program_of(process)).lower() for process in processes[:count]] or [""]


def count_programs_in(folder: Path) -> int:
    """How many running processes have their program in this folder."""
    processes = (wintypes.DWORD * 16384)()
    size = wintypes.DWORD()
    _kernel.K32EnumProcesses(processes, ctypes.sizeof(processes), ctypes.byref(size))
    running = processes[: size.value // ctypes.sizeof(wintypes.DWORD)]
    real = Path(os.path.realpath(folder))
    return sum(real in Path(_program_of(process)).parents for process in running)


def _program_of(process: int) -> str:
    try:
        handle = _winapi.OpenProcess(_QUERY, False, process)
    except OSError:
        return ""
    path = ctypes.create_unicode_buffer(_LONGEST_PATH)
    size = wintypes.DWORD(_LONGEST_PATH)
    _kernel.QueryFullProcessImageNameW(wintypes.HANDLE(handle), 0, path, ctypes.byref(size))
    _winapi.CloseHandle(handle)
    return path.value


def end_server(pipe: int) -> None:
    """End the process at the other end of a named pipe, and wait until it has let go of its files."""
    process = wintypes.ULONG()
    if not _kernel.GetNamedPipeServerProcessId(wintypes.HANDLE(pipe), ctypes.byref(process)):
        return
    handle = _winapi.OpenProcess(_TERMINATE | _winapi.SYNCHRONIZE, False, process.value)
    try:
        _winapi.TerminateProcess(handle, 0)
        _winapi.WaitForSingleObject(handle, 10_000)
    finally:
        _winapi.CloseHandle(handle)


def hold_file(path: Path) -> int:
    """A descriptor that no one can share, of a file that goes when it is closed. Raises PermissionError if held."""
    access = _winapi.GENERIC_WRITE
    nothing = _winapi.NULL
    handle = _winapi.CreateFile(str(path), access, 0, nothing, _OPEN_ALWAYS, _DELETE_ON_CLOSE, nothing)
    return msvcrt.open_osfhandle(handle, os.O_NOINHERIT)


def remove_after_exit(folder: Path) -> None:
    """Delete the folder that this Python runs from, and its parent if that is then empty."""
    # The paths go by variables, whose values cmd takes as text. `ping` is its only way to wait without a keyboard.
    attempt = 'rmdir /s /q "%TEXCORE_FOLDER%" & rmdir "%TEXCORE_PARENT%"'
    script = " & ".join(f"ping -n {seconds + 1} 127.0.0.1 & {attempt}" for seconds in _SECONDS_BEFORE_ATTEMPTS)
    shell = os.environ.get("COMSPEC", "cmd.exe")
    atexit.register(
        subprocess.Popen,
        f'"{shell}" /d /v:off /s /c "{script}"',
        env={**os.environ, "TEXCORE_FOLDER": str(folder), "TEXCORE_PARENT": str(folder.parent)},
        cwd=os.path.dirname(shell) or None,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=subprocess.CREATE_NO_WINDOW,
    )
