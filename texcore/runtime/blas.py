"""Holding BLAS to one thread, while our own threads call it."""

import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limit = ExitStack()
_holders = 0


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def serial_products() -> Iterator[None]:
    """Hold BLAS to one thread. The limit is the process's, so it lasts until the last of several jobs is done."""
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()


def safe_for_threads() -> AbstractContextManager[None]:
    """Hold BLAS to one thread on Windows, where OpenBLAS can hang when two threads at once ask for its own."""
    return serial_products() if sys.platform == "win32" else nullcontext()
