"""Object removal and example-based texture synthesis on NumPy arrays.

The names in `__all__` are the public interface. Everything in the subpackages is private and may change.
"""

from .imaging.errors import InputError
from .pipelines.compaction import Compaction
from .pipelines.volumes import preview_volume, save_volume
from .tools.guided.compact import compact
from .tools.guided.enlarge import enlarge
from .tools.guided.expand import expand
from .tools.guided.stylize import stylize
from .tools.guided.transfer import transfer
from .tools.retouching.dust import remove_dust, select_dust
from .tools.retouching.extend import extend
from .tools.retouching.heal import heal, heal_variations
from .tools.retouching.heal_transparency import heal_transparency
from .tools.retouching.move import move
from .tools.retouching.objects import remove_object, select_object
from .tools.retouching.wires import remove_wire, select_wire
from .tools.textures.make_tileable import make_tileable
from .tools.textures.mix import mix
from .tools.textures.solid import solid
from .tools.textures.synthesize import synthesize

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
    "remove_dust",
    "remove_object",
    "remove_wire",
    "save_volume",
    "select_dust",
    "select_object",
    "select_wire",
    "solid",
    "stylize",
    "synthesize",
    "transfer",
]
