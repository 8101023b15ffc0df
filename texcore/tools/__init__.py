"""One file for each thing that a person does. A tool checks its input, and calls pipelines and engines."""

from ..catalogue import catalogue_of
from .compactions import compact, expand
from .filling import extend, heal, heal_transparency, move
from .guided import enlarge, stylize, transfer
from .selecting import dust, objects, wires
from .textures import make_material, make_tileable, mix, solid, synthesize

TOOLS = (
    catalogue_of(heal, heal_transparency, extend, move)
    | catalogue_of(objects, wires, dust)
    | catalogue_of(synthesize, make_tileable, make_material, mix, solid)
    | catalogue_of(transfer, stylize, enlarge)
    | catalogue_of(compact, expand)
)
