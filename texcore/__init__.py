"""Object removal and example-based texture synthesis on NumPy arrays.

The names in `__all__` are the public interface. Everything in the subpackages is private and may change.
"""

from .imaging.errors import InputError
from .tools.compact import compact
from .tools.compaction import Compaction
from .tools.enlarge import enlarge
from .tools.expand import expand
from .tools.extend import extend
from .tools.heal import heal
from .tools.heal_transparency import heal_transparency
from .tools.make_tileable import make_tileable
from .tools.mix import mix
from .tools.move import move
from .tools.select_object import select_object
from .tools.solid import solid
from .tools.stylize import stylize
from .tools.synthesize import synthesize
from .tools.transfer import transfer
from .tools.variations import heal_variations
from .tools.volumes import preview_volume, save_volume

__version__ = "0.1.0"
__all__ = [
    "Compaction",
    "InputError",
    "compact",
    "enlarge",
    "expand",
    "extend",
    "heal",
    "heal_transparency",
    "heal_variations",
    "make_tileable",
    "mix",
    "move",
    "preview_volume",
    "save_volume",
    "select_object",
    "solid",
    "stylize",
    "synthesize",
    "transfer",
]
