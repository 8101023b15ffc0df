"""Giving freed memory back to the system, since a worker stays for long between its requests.

glibc keeps what is freed, in case it is wanted again. With any other C library these functions do nothing.
"""

import ctypes
import sys

_M_ARENA_MAX = -8


def use_one_heap() -> None:
    """Have all threads share a heap. Otherwise each may get its own, whose free end cannot be released."""
    _call_glibc("mallopt", _M_ARENA_MAX, 1)


def release_free_memory() -> None:
    _call_glibc("malloc_trim", ctypes.c_size_t(0))


def _call_glibc(name: str, *arguments: object) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
