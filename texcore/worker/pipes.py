"""Listening on Windows. The standard library's pipes can be read by every user, and from other computers."""

import sys

assert sys.platform == "win32"

import _winapi
import ctypes
from ctypes import wintypes
from multiprocessing.connection import PipeConnection

_REJECT_REMOTE_CLIENTS = 8
_TOKEN_QUERY, _TOKEN_USER = 8, 1
_BUFFER = 1 << 16

_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_security = ctypes.WinDLL("advapi32", use_last_error=True)


class _SecurityAttributes(ctypes.Structure):
    _fields_ = (("length", wintypes.DWORD), ("descriptor", wintypes.LPVOID), ("is_inherited", wintypes.BOOL))


class PipeListener:
    """A named pipe that only this user, on this computer, can open. Raises PermissionError if the name is taken."""

    def __init__(self, address: str) -> None:
        _claim(address)
        self._address = address
        self._attributes = _only_for(_this_user())
        self._waiting = self._instance(_winapi.FILE_FLAG_FIRST_PIPE_INSTANCE)

    def accept(self) -> PipeConnection:
        handle = self._waiting
        try:
            _winapi.ConnectNamedPipe(handle, overlapped=True).GetOverlappedResult(True)
        except OSError as error:
            if error.winerror != _winapi.ERROR_NO_DATA:  # a client that has already left, which `answer` will notice
                raise
        self._waiting = self._instance(0)
        return PipeConnection(handle)

    def close(self) -> None:
        _winapi.CloseHandle(self._waiting)

    def _instance(self, flags: int) -> int:
        return _winapi.CreateNamedPipe(
            self._address,
            _winapi.PIPE_ACCESS_DUPLEX | _winapi.FILE_FLAG_OVERLAPPED | flags,
            _winapi.PIPE_TYPE_MESSAGE | _winapi.PIPE_READMODE_MESSAGE | _REJECT_REMOTE_CLIENTS,
            _winapi.PIPE_UNLIMITED_INSTANCES,
            _BUFFER,
            _BUFFER,
            _winapi.NMPWAIT_WAIT_FOREVER,
            ctypes.addressof(self._attributes),
        )


def _claim(address: str) -> None:
    """Hold the name until this process ends. Windows refuses a second first instance of the pipe, but Wine does not."""
    _require(_kernel.CreateMutexW(None, False, address.rpartition("\\")[2]))
    if ctypes.get_last_error() == _winapi.ERROR_ALREADY_EXISTS:
        raise PermissionError(address)


def _require(succeeded: int) -> None:
    if not succeeded:
        raise ctypes.WinError(ctypes.get_last_error())


def _this_user() -> str:
    """This user's security identifier, as text."""
    token = wintypes.HANDLE()
    text = wintypes.LPWSTR()
    user = (wintypes.LPVOID * 32)()  # a pointer to the identifier, and room for it
    size = wintypes.DWORD(ctypes.sizeof(user))
    _require(_security.OpenProcessToken(wintypes.HANDLE(-1), _TOKEN_QUERY, ctypes.byref(token)))
    _require(_security.GetTokenInformation(token, _TOKEN_USER, user, size, ctypes.byref(size)))
    _require(_security.ConvertSidToStringSidW(wintypes.LPVOID(user[0]), ctypes.byref(text)))
    return str(text.value)


def _only_for(user: str) -> _SecurityAttributes:
    """Attributes that admit one user, who is named as owner: clients check, and an administrator's would be a group."""
    rules = f"O:{user}D:P(A;;FA;;;{user})"
    descriptor = wintypes.LPVOID()
    _require(_security.ConvertStringSecurityDescriptorToSecurityDescriptorW(rules, 1, ctypes.byref(descriptor), None))
    return _SecurityAttributes(ctypes.sizeof(_SecurityAttributes), descriptor, False)
