"""Starting the command quickly."""

import gc
import importlib.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def quickly() -> Iterator[None]:
    """Import without looking for garbage. What is imported stays, so it need not be looked through later either."""
    gc.disable()
    _defer_fortran_parser()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _defer_fortran_parser() -> None:
    """Load this slow part of NumPy only if it is used. SciPy asks for every part by name."""
    import numpy as np

    spec = importlib.util.find_spec("numpy.f2py")
    if spec and spec.loader and spec.name not in sys.modules:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        vars(np)["f2py"] = module
