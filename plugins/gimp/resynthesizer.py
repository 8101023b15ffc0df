"""Resynthesizer's procedures, with its names and arguments, run on Texcore's tools. They have no menu entries."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from gi.repository import Gimp, GObject

from ..common.catalogue import Field, find_tool
from ..common.installation import TexcoreError
from ..common.peer import find_resynthesizer, system_folders
from ..common.sources import full_mask
from . import reading, running, stacking, writing
from .procedures import add_argument
from .running import Run

_ENGINE = "plug-in-resynthesizer"
_SAMPLINGS = ("ring", "sides", "above-and-below")
_ORDERS: tuple[dict[str, str], ...] = (
    {},
    {"method": "pixels", "order": "inward"},
    {"method": "pixels", "order": "outward"},
)
_BORDER_ORDERS = ("random", "random", *["inward"] * 3, *["outward"] * 3, "inward")
_TILINGS = (("none", "vertical"), ("horizontal", "both"))
_NARROWEST_RING = 12


def _run_of(name: str, drawable: Gimp.Drawable, values: dict[str, Any], selected: bool = True) -> Run:
    run = Run.of(find_tool(name), values, drawable.get_image(), drawable)
    return run if selected else run._replace(inputs=run.inputs._replace(selection=None))


def _apply(run: Run) -> None:
    run.place(run.pieces())


def _heal_selection(drawable: Gimp.Drawable, width: int, sampling: int, order: int) -> None:
    values = {"sampling": _SAMPLINGS[sampling], "grow": 0, "ring-width": max(width, _NARROWEST_RING)}
    _apply(_run_of("heal", drawable, values | _ORDERS[order]))


def _heal_transparency(drawable: Gimp.Drawable, width: int, order: int) -> None:
    values = {"sampling": "ring", "ring-width": max(width, _NARROWEST_RING)}
    _apply(_run_of("heal_transparency", drawable, values | _ORDERS[order], selected=False))


def _uncrop(drawable: Gimp.Drawable, percent: int, anti_erase: bool) -> None:
    image = drawable.get_image()
    across, down = (side * percent // 100 for side in stacking.canvas(image)[2:])
    margins = {"left": across // 2, "right": across - across // 2, "top": down // 2, "bottom": down - down // 2}
    run = _run_of("extend", drawable, margins, selected=False)
    if anti_erase:
        run.inputs.layers["image"] = [reading.drawable_source(drawable, reading.Format.of(drawable), False)]
    pieces = run.pieces() if across or down else []
    with writing.undo_step(image):
        if pieces:
            run.place(pieces)
        Gimp.Selection.none(image)


def _map_style(drawable: Gimp.Drawable, style: Gimp.Drawable, percent: int, by_brightness: int) -> None:
    values = {"style": style, "strength": percent / 100, "match": ("colour", "brightness")[by_brightness]}
    _apply(_run_of("stylize", drawable, values))


def _render_texture(drawable: Gimp.Drawable, ratio: float, tileable: bool) -> None:
    _, _, _, width, height = drawable.mask_intersect()
    size = {"width": max(int(width * ratio), 1), "height": max(int(height * ratio), 1)}
    run = _run_of("synthesize", drawable, size | {"tileable": _TILINGS[tileable][tileable]})
    run.place(run.pieces(), show=True)


def _fill_pattern(drawable: Gimp.Drawable, pattern: Gimp.Pattern | None) -> None:
    run = _filling(drawable, {"use-border": False})
    run.inputs.layers["corpus"] = [
        reading.pattern_source(pattern or Gimp.context_get_pattern(), reading.Format.of(drawable))
    ]
    _apply(run)


def _enlarge(drawable: Gimp.Drawable, factor: float) -> None:
    writing.require_editable(drawable)
    writing.require_growable(drawable)
    if factor == 1:
        return
    image = drawable.get_image()
    run = _run_of("enlarge", drawable, {"factor": min(max(factor, 2), 10)}, selected=False)
    # The result goes back into the layer, whose filters will apply to it.
    run.inputs.layers["image"] = [reading.drawable_source(drawable, reading.Format.of(drawable), True)]
    [piece] = run.pieces()
    with writing.undo_step(image):
        image.scale(*(round(side * factor) for side in stacking.canvas(image)[2:]))
        x, y, *size = stacking.bounds(drawable)
        drawable.scale(*piece.box[2:], True)  # neither this nor the next changes a factor from 2 to 10
        writing.change_layers(image, [piece._replace(box=stacking.bounds(drawable), follows_selection=False)])
        drawable.scale(*size, True)
        drawable.set_offsets(x, y)


def _filling(drawable: Gimp.Drawable, values: dict[str, Any]) -> Run:
    """A run that fills the selection or, with nothing selected, all of the drawable."""
    run = _run_of("resynthesize", drawable, values)
    everything = full_mask(stacking.bounds(drawable))
    return run._replace(inputs=run.inputs._replace(selection=run.inputs.selection or everything))


def _resynthesize(drawable: Gimp.Drawable, *arguments: Any) -> None:
    across, down, border, corpus, input_map, output_map, weight, autism, _neighbours, trys = arguments
    if corpus is None:
        raise TexcoreError("Give a corpus-drawable to sample from.")
    run = _filling(
        drawable,
        {"corpus": corpus, "input-map": input_map, "output-map": output_map, "map-weight": weight}
        | {"tileable": _TILINGS[across][down], "use-border": border > 0, "order": _BORDER_ORDERS[border]}
        | {"noise": 2.5 * autism, "probes": max(trys // 8, 1)},
    )
    if limit := reading.selection_source(corpus.get_image()):
        run.inputs.layers["corpus_selection"] = [limit._replace(box=stacking.bounds(corpus))]
    _apply(run)


def _number(name: str, label: str, default: float, least: float, most: float) -> Field:
    return Field(name, label, label, type(default).__name__, default, minimum=least, maximum=most)


def _other(name: str, label: str, kind: str) -> Field:
    return Field(name, label, label, kind, False)


_WIDTH = _number("adjustment", "Sampling width in pixels", 50, 1, 10000)
_ORDER = "Order: 0 random, 1 inwards, 2 outwards"
_PROCEDURES: dict[str, tuple[Callable[..., None], list[Field]]] = {
    "plug-in-heal-selection": (
        _heal_selection,
        [
            _WIDTH,
            _number("option", "Sample: 0 all around, 1 sides, 2 above and below", 0, 0, 2),
            _number("option-2", _ORDER, 0, 0, 2),
        ],
    ),
    "plug-in-heal-transparency": (_heal_transparency, [_WIDTH, _number("option", _ORDER, 0, 0, 2)]),
    "plug-in-uncrop": (_uncrop, [_number("adjustment", "Percent", 10, 0, 100), _other("toggle", "Anti-erase", "bool")]),
    "plug-in-map-style": (
        _map_style,
        [
            _other("drawable", "Style", "layer"),
            _number("adjustment", "Percent transfer", 10, 10, 90),
            _number("option", "Map by: 0 colour and brightness, 1 brightness", 0, 0, 1),
        ],
    ),
    "plug-in-render-texture": (
        _render_texture,
        [_number("adjustment", "Size ratio", 2.0, 0.5, 10), _other("toggle", "Tileable", "bool")],
    ),
    "plug-in-fill-pattern-resynth": (_fill_pattern, [_other("pattern", "Pattern", "pattern")]),
    "plug-in-enlarge-resynthesized": (_enlarge, [_number("adjustment", "Scale", 2.0, 1, 32)]),
    _ENGINE: (
        _resynthesize,
        [
            _other("drawable", "Target", "layer"),
            _other("h-tile", "Tile horizontally", "bool"),
            _other("v-tile", "Tile vertically", "bool"),
            _number("use-border", "0 ignores the surroundings; 1 to 8 match them, in various orders", 1, 0, 8),
            _other("corpus-drawable", "Source", "layer"),
            _other("input-map", "Guide of the source", "layer"),
            _other("output-map", "Guide of the target", "layer"),
            _number("map-weight", "Weight of the guides", 0.5, 0, 1),
            _number("autism", "Sensitivity to outliers", 0.117, 0, 1),
            _number("neighbours", "Accepted, and without effect", 9, 1, 100),
            _number("trys", "Candidates tried for each pixel", 200, 1, 10000),
        ],
    ),
}


def names() -> list[str]:
    folders = [Path(Gimp.directory(), "plug-ins"), *system_folders(Path(Gimp.installation_directory()))]
    return [] if find_resynthesizer(folders) else list(_PROCEDURES)


def create(plug_in: Gimp.PlugIn, name: str) -> Gimp.Procedure:
    if name == _ENGINE:
        procedure = Gimp.Procedure.new(plug_in, name, Gimp.PDBProcType.PLUGIN, _run_engine, None)
    else:
        procedure = Gimp.ImageProcedure.new(plug_in, name, Gimp.PDBProcType.PLUGIN, _run_filter, None)
        procedure.set_image_types("*")
    summary = "Stands in for the Resynthesizer procedure of this name."
    procedure.set_documentation(summary, summary, name)
    procedure.set_attribution("Texcore", "GPL-3.0-or-later", "2026")
    for field in _PROCEDURES[name][1]:
        if field.kind == "pattern":
            procedure.add_pattern_argument(
                field.name, field.label, field.help, True, None, True, GObject.ParamFlags.READWRITE
            )
        else:
            add_argument(procedure, field)
    return procedure


def _run_engine(procedure: Gimp.Procedure, config: Gimp.ProcedureConfig, *_: Any) -> Gimp.ValueArray:
    target, *arguments = _arguments(procedure, config)
    return _answer(procedure, [target] if target else [], arguments)


def _run_filter(
    procedure: Gimp.Procedure, mode: Any, image: Any, drawables: list[Any], config: Gimp.ProcedureConfig, *_: Any
) -> Gimp.ValueArray:
    return _answer(procedure, drawables[:1], _arguments(procedure, config))


def _arguments(procedure: Gimp.Procedure, config: Gimp.ProcedureConfig) -> list[Any]:
    return [config.get_property(field.name) for field in _PROCEDURES[procedure.get_name()][1]]


def _answer(procedure: Gimp.Procedure, drawables: list[Gimp.Drawable], arguments: list[Any]) -> Gimp.ValueArray:
    name = procedure.get_name()
    try:
        _PROCEDURES[name][0](running.begin(name, drawables), *arguments)
    except TexcoreError as error:
        return running.failure(procedure, str(error))
    return running.success(procedure)
