"""Object removal and example-based texture synthesis on NumPy arrays.

The names in `__all__` are the public interface. Everything in the subpackages is private and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._interface import *  # noqa: F403

__version__ = "0.2.0"


def __getattr__(name: str) -> Any:
    """Return a public name. The libraries take a second to load, and the command must take a Ctrl-C by then."""
    interface = importlib.import_module("._interface", __name__)
    if name not in ("__all__", *getattr(interface, "__all__", ())):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, getattr(interface, name))


def __dir__() -> list[str]:
    return sorted({*globals(), *__getattr__("__all__")})
