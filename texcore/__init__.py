"""Object removal and example-based texture synthesis on NumPy arrays.

The names in `__all__` are the public interface. Everything in the subpackages is private and may change.
"""

from .imaging.errors import InputError
from .tools.heal import heal
from .tools.make_tileable import make_tileable
from .tools.synthesize import synthesize

__version__ = "0.1.0"
__all__ = ["InputError", "heal", "make_tileable", "synthesize"]
