"""Opening the worker's pipe on Windows, where any user could have taken its name first."""

import sys

assert sys.platform == "win32"

import _winapi
import ctypes
from contextlib import ExitStack
from ctypes import wintypes
from multiprocessing.connection import PipeConnection

_NO_IMPERSONATION = 0x110000  # SECURITY_SQOS_PRESENT | SECURITY_IDENTIFICATION
_KERNEL_OBJECT, _OWNER = 6, 1
_TOKEN_QUERY, _TOKEN_USER = 8, 1
_BUSY_MILLISECONDS = 5000

_kernel = ctypes.WinDLL("kernel32")
_security = ctypes.WinDLL("advapi32")


def address_of(name: str) -> str:
    return rf"\\.\pipe\{name}"


def connect(address: str) -> PipeConnection:
    """A connection to the pipe. Raises PermissionError, before anything is sent or read, unless it is this user's."""
    connection = open_pipe(address)
    if not _is_owned_by_this_user(connection.fileno()):
        connection.close()
        raise PermissionError(address)
    return connection


def open_pipe(address: str) -> PipeConnection:
    access = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE
    flags = _winapi.FILE_FLAG_OVERLAPPED | _NO_IMPERSONATION
    while True:
        try:
            handle = _winapi.CreateFile(address, access, 0, _winapi.NULL, _winapi.OPEN_EXISTING, flags, _winapi.NULL)
            break
        except OSError as error:
            if error.winerror != _winapi.ERROR_PIPE_BUSY:
                raise
        _winapi.WaitNamedPipe(address, _BUSY_MILLISECONDS)
    connection = PipeConnection(handle)
    _winapi.SetNamedPipeHandleState(handle, _winapi.PIPE_READMODE_MESSAGE, None, None)
    return connection


def _is_owned_by_this_user(pipe: int) -> bool:
    owner = wintypes.LPVOID()
    descriptor = wintypes.LPVOID()
    token = wintypes.HANDLE()
    user = (wintypes.LPVOID * 32)()  # a pointer to the identifier, and room for it
    size = wintypes.DWORD(ctypes.sizeof(user))
    with ExitStack() as cleanup:
        wanted = (ctypes.byref(owner), None, None, None, ctypes.byref(descriptor))
        if _security.GetSecurityInfo(wintypes.HANDLE(pipe), _KERNEL_OBJECT, _OWNER, *wanted) != 0:
            return False
        cleanup.callback(_kernel.LocalFree, descriptor)
        if not owner or not _security.OpenProcessToken(wintypes.HANDLE(-1), _TOKEN_QUERY, ctypes.byref(token)):
            return False
        cleanup.callback(_kernel.CloseHandle, token)
        if not _security.GetTokenInformation(token, _TOKEN_USER, user, size, ctypes.byref(size)):
            return False
        return bool(_security.EqualSid(owner, wintypes.LPVOID(user[0])))
