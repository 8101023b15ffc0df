"""A material in a host: its maps are layers, whose numbers are data, and which may be smaller than its colours."""

from collections.abc import Sequence

import numpy as np

from ..imaging.boxes import Box, overlap, shape_of, within
from ..imaging.conversions import converted, format_of
from ..imaging.materials.names import MapName
from ..imaging.pixels import Picture
from ..imaging.pyramids import reduced
from ..pipelines.inputs import enlarged_to
from ..runtime.errors import InputError
from .layers import Layer


def read_maps(layers: Sequence[Layer], mains: Sequence[Layer], frame: Box) -> list[dict[str, np.ndarray]]:
    """For each sample, its maps by name. The first's are read within `frame`."""
    sets: list[dict[str, np.ndarray]] = [{} for _ in mains]
    for number, layer in enumerate(layers, 1):
        if not 0 <= layer.sample < len(mains):
            raise InputError(f"“{layer.name}” is a map of no sample.")
        main, named = mains[layer.sample], sets[layer.sample]
        name = layer.name if layer.name and layer.name not in named else f"{layer.name} #{number}"
        named[name] = _read(layer, main, main.box if layer.sample else frame)
    return sets


def reduction(layer: Layer, main: Layer) -> int:
    """How many times as large the main layer is, if the map is a smaller copy that begins where it does; or else 1."""
    factor = shape_of(main.box)[0] // shape_of(layer.box)[0]
    is_copy = tuple(factor * side for side in shape_of(layer.box)) == shape_of(main.box)
    return (
        factor
        if is_copy and all(ours.start == theirs.start for ours, theirs in zip(layer.box, main.box, strict=True))
        else 1
    )


def require_full_size(layers: Sequence[Layer], main: Layer) -> None:
    """Refuse a smaller map where only a part is to change, since the selection is not where it belongs in that."""
    for layer in layers:
        if reduction(layer, main) > 1:
            raise InputError(f"“{layer.name}” is smaller than “{main.name}”; to change a part, scale it to that size.")


def at_own_size(layer: Layer, pixels: np.ndarray) -> np.ndarray:
    """A result of the main layer's size, for a map that has a `reduction`."""
    picture = Picture.of(pixels, layer.name, False)
    return picture.encode(reduced(picture.decode(pixels), max(shape_of(layer.box))))


def as_data_of(layer: Layer, pixels: np.ndarray) -> np.ndarray:
    """A map that a tool has made, with the same numbers in a layer's format."""
    picture = Picture.of(pixels, "the map")
    if layer.model not in ("rgb", "grey") or (layer.model == "grey" and picture.colours > 1):
        raise InputError(f"these maps need an RGB layer, not {layer.model.upper()}; convert the image.")
    return converted(
        picture, format_of(layer.dtype, layer.channels - layer.has_alpha, has_alpha=layer.has_alpha)
    ).pixels


def _read(layer: Layer, main: Layer, frame: Box) -> np.ndarray:
    if reduction(layer, main) > 1 and overlap(frame, main.box) == frame:
        small = Picture.of(layer.read(), layer.name, False)
        return enlarged_to(small, shape_of(main.box), main.name).pixels[within(frame, main.box)]
    if MapName.of(layer.name).is_map and overlap(layer.box, main.box) != main.box:
        raise InputError(
            f"“{layer.name}” does not cover “{main.name}”; give it the same size and place, or exactly half that size."
        )
    return layer.read(frame)
