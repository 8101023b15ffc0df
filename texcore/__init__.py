"""Object removal and example-based texture synthesis on NumPy arrays.

The names in `__all__` are the public interface. Everything in the subpackages is private and may change.
"""

from .imaging.errors import InputError
from .tools.compact import compact
from .tools.compaction import Compaction
from .tools.enlarge import enlarge
from .tools.expand import expand
from .tools.heal import heal
from .tools.make_tileable import make_tileable
from .tools.mix import mix
from .tools.solid import solid
from .tools.stylize import stylize
from .tools.synthesize import synthesize
from .tools.transfer import transfer

__version__ = "0.1.0"
__all__ = [
    "Compaction",
    "InputError",
    "compact",
    "enlarge",
    "expand",
    "heal",
    "make_tileable",
    "mix",
    "solid",
    "stylize",
    "synthesize",
    "transfer",
]
