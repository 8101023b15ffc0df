"""The public names. `texcore` loads them when the first is used."""

from .imaging.errors import InputError
from .pipelines.compaction import Compaction
from .pipelines.picture_files import load_picture, save_picture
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
    "load_picture",
    "make_tileable",
    "mix",
    "move",
    "preview_volume",
    "remove_dust",
    "remove_object",
    "remove_wire",
    "save_picture",
    "save_volume",
    "select_dust",
    "select_object",
    "select_wire",
    "solid",
    "stylize",
    "synthesize",
    "transfer",
]
