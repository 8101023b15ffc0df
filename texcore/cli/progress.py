"""The progress bar."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm


def new_bar(label: str, quiet: bool) -> tqdm:
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    return tqdm(total=1.0, desc=label, bar_format=layout, leave=False, disable=quiet or None)


@contextmanager
def progress_bar(label: str, quiet: bool) -> Iterator[Any]:
    with new_bar(label, quiet) as bar:
        yield lambda fraction: bar.update(fraction - bar.n)
