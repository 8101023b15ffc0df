"""The progress bar."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

# Its own lock is a semaphore among processes, which Python reports as leaked when Ctrl+C ends the command.
tqdm.set_lock(threading.RLock())


def new_bar(label: str, quiet: bool) -> tqdm:
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    return tqdm(total=1.0, desc=label, bar_format=layout, leave=False, disable=quiet or None)


@contextmanager
def progress_bar(label: str, quiet: bool) -> Iterator[Any]:
    with new_bar(label, quiet) as bar:
        yield lambda fraction: bar.update(fraction - bar.n)
