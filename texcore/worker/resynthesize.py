"""What stands in for Resynthesizer's engine, which fills a selection from another picture. Only GIMP runs it."""

from typing import Annotated

import numpy as np

from ..catalogue import Parameter, tool
from ..catalogue.options import WRAPS, Alpha, PixelOrder, Progress, Tileable
from ..engines import pixelwise
from ..imaging.blending import Mosaic, blend
from ..imaging.boxes import bounding_box, shape_of
from ..imaging.conversions import converted
from ..imaging.masks import Mask, coordinates_of
from ..imaging.matching.features import project, project_alike
from ..imaging.pixels import Picture, white
from ..pipelines.guided.constraints import MAX_CONSTRAINED_PIXELS
from ..pipelines.inputs import checked_samples, paired_with, require_size, visible_part
from ..pipelines.samples import Samples
from ..runtime.errors import InputError
from ..tools.filling.heal import heal
from ..tools.textures.synthesize import synthesize

_SCREENING = 0.1


@tool("Resynthesize", result="edit")
def resynthesize(
    image: Annotated[np.ndarray, Parameter("Target", "", "target")],
    mask: Annotated[np.ndarray, Parameter("Mask", "", "selection")],
    corpus: Annotated[np.ndarray, Parameter("Corpus", "", "picture")],
    *,
    corpus_selection: Annotated[np.ndarray | None, Parameter("Corpus selection", "", "picture")] = None,
    input_map: Annotated[np.ndarray | None, Parameter("Input map", "", "picture")] = None,
    output_map: Annotated[np.ndarray | None, Parameter("Output map", "", "picture")] = None,
    tileable: Tileable = False,
    use_border: Annotated[bool, Parameter("Use border", "")] = True,
    order: PixelOrder = "random",
    map_weight: Annotated[float, Parameter("Map weight", "", minimum=0, maximum=1)] = 0.5,
    noise: Annotated[float, Parameter("Noise", "", minimum=0, maximum=3)] = 0.3,
    probes: Annotated[int, Parameter("Probes", "", minimum=1, maximum=2000)] = 24,
    alpha: Alpha = None,
    progress: Progress = None,
) -> np.ndarray:
    """Fill the selection from a corpus, by whichever of Texcore's methods suits the arguments."""
    picture = Picture.of(image, "drawable", alpha)
    [source] = checked_samples(corpus, "corpus-drawable", None)
    hole = Mask.of(mask, "mask", picture.shape).covers()
    usable = visible_part(source)
    if corpus_selection is not None:
        usable &= corpus_selection[..., 0] == 255
    if (box := bounding_box(hole)) is None or not usable.any():
        raise InputError("corpus-drawable has no visible pixel that is fully selected, which leaves none to sample.")
    result = np.array(picture.pixels)
    has_rim = use_border and not hole.all()

    maps = None
    if input_map is not None and output_map is not None and map_weight:
        maps = _maps(input_map, source, output_map, picture)
    elif not has_rim:
        texture = synthesize(_cut_out(source, usable), shape_of(box), tileable=tileable)
        result[box] = converted(Picture.of(texture, "corpus-drawable"), picture).pixels
        return result
    elif tileable == "none" and order == "random":
        return np.asarray(heal(image, hole, grow=0, source_image=_cut_out(source, usable), alpha=picture.has_alpha))

    if not has_rim:
        hole = np.ones_like(hole)
    settings = pixelwise.Settings(order=order, noise=noise, map_weight=2 * map_weight, probes=probes)
    samples = Samples.of([converted(source, picture)], [usable])
    result[hole] = _grown(picture, hole, samples, WRAPS[str(tileable)], maps, settings)
    return result


def _cut_out(source: Picture, usable: np.ndarray) -> np.ndarray:
    """Return the source with an alpha channel that hides what is not usable."""
    dtype = source.pixels.dtype
    alpha = source.pixels[..., -1] if source.has_alpha else dtype.type(white(dtype))
    return np.dstack([source.pixels[..., : source.colours], np.where(usable, alpha, dtype.type(0))])


def _maps(input_map: np.ndarray, source: Picture, output_map: np.ndarray, target: Picture) -> pixelwise.Maps:
    [of_source] = paired_with([source], input_map, "input-map")
    [of_target] = paired_with([target], output_map, "output-map")
    pair = of_source, converted(of_target, of_source)
    return pixelwise.Maps(*project_alike([one.decode(one.pixels) for one in pair]))


def _grown(
    picture: Picture,
    hole: np.ndarray,
    samples: Samples,
    wrap: tuple[bool, bool],
    maps: pixelwise.Maps | None,
    settings: pixelwise.Settings,
) -> np.ndarray:
    require_size(picture.shape, picture.name, MAX_CONSTRAINED_PIXELS)
    picture.require_finite()
    image = picture.decode(picture.pixels)
    samples.tone.compress(image)
    source, usable, _ = samples.atlas
    projection = samples.projection()
    rng = np.random.default_rng(0)
    origins = pixelwise.resynthesize(
        project(image, projection), hole, project(source, projection), usable, settings, rng, wrap=wrap, maps=maps
    )
    colours = blend(image, source, usable, Mosaic(coordinates_of(hole), origins[hole]), None, _SCREENING)
    samples.tone.restore(colours)
    return picture.encode(samples.limits.confine(colours))
