"""The public names. `texcore` loads them when the first is used."""

from .files.arrays import load_picture, save_picture
from .files.volume_arrays import preview_volume, save_volume
from .pipelines.compactions.compaction import Compaction
from .pipelines.textures.materials import Material
from .runtime.errors import InputError
from .tools.compactions.compact import compact
from .tools.compactions.expand import expand
from .tools.filling.extend import extend
from .tools.filling.heal import heal, heal_variations
from .tools.filling.heal_transparency import heal_transparency
from .tools.filling.move import move
from .tools.guided.enlarge import enlarge
from .tools.guided.stylize import stylize
from .tools.guided.transfer import transfer
from .tools.selecting.dust import remove_dust, select_dust
from .tools.selecting.objects import remove_object, select_object
from .tools.selecting.wires import remove_wire, select_wire
from .tools.textures.make_material import make_material, preview_material
from .tools.textures.make_tileable import make_tileable
from .tools.textures.mix import mix
from .tools.textures.solid import solid
from .tools.textures.synthesize import synthesize

__all__ = [
    "Compaction",
    "InputError",
    "Material",
    "compact",
    "enlarge",
    "expand",
    "extend",
    "heal",
    "heal_transparency",
    "heal_variations",
    "load_picture",
    "make_material",
    "make_tileable",
    "mix",
    "move",
    "preview_material",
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
