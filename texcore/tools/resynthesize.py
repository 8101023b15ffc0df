"""What stands in for Resynthesizer's engine, which fills a selection from another picture. Only GIMP runs it."""

from typing import Annotated

import numpy as np

from ..engines import pixelwise
from ..imaging.blending import Mosaic, blend
from ..imaging.boxes import bounding_box, shape_of
from ..imaging.errors import InputError
from ..imaging.guides import fit_projection, project
from ..imaging.masks import Mask, positions
from ..imaging.pixels import Picture, sample_of, white
from .declaring import HOST_TOOLS, WRAPS, Alpha, Parameter, PixelOrder, Progress, Tileable, tool
from .guiding import MAX_GUIDED_PIXELS, as_guides
from .heal import heal
from .samples import Samples, checked_samples, converted, paired_with, require_size, visible_part
from .synthesize import synthesize

_STIFFNESS = 0.1


@tool("Resynthesize", result="edit", catalogue=HOST_TOOLS)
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
    picture, [source] = Picture.of(image, "drawable", alpha), checked_samples(corpus, "corpus-drawable", None)
    hole, usable = Mask.of(mask, "mask", picture.shape).covers(), visible_part(source)
    if corpus_selection is not None:
        usable &= corpus_selection[..., 0] == 255
    if (box := bounding_box(hole)) is None or not usable.any():
        raise InputError("corpus-drawable has no visible pixel that is fully selected, which leaves none to sample.")
    cut_out = np.dstack(
        [source.pixels[..., : source.colours], usable * source.pixels.dtype.type(white(source.pixels.dtype))]
    )
    cut_out[..., -1] = np.where(usable, source.pixels[..., -1], 0) if source.has_alpha else cut_out[..., -1]
    result, has_rim = np.array(picture.pixels), use_border and not hole.all()
    if input_map is None or output_map is None or not map_weight:
        if not has_rim:
            texture = synthesize(cut_out, shape_of(box), tileable=tileable)
            result[box] = converted(Picture.of(texture, "corpus-drawable"), picture).pixels
            return result
        if tileable == "none" and order == "random":
            return np.asarray(heal(image, hole, source_image=cut_out, alpha=picture.has_alpha))
        maps = None
    else:
        pair = paired_with([source], input_map, "input-map")[0], paired_with([picture], output_map, "output-map")[0]
        maps = pixelwise.Maps(*as_guides([each.decode(each.pixels) for each in (pair[0], converted(pair[1], pair[0]))]))
    settings, hole = pixelwise.Settings(order, noise, probes, 2 * map_weight), hole if has_rim else np.ones_like(hole)
    result[hole] = _grown(
        picture, hole, Samples.of([converted(source, picture)], [usable]), WRAPS[str(tileable)], maps, settings
    )
    return result


def _grown(
    picture: Picture,
    hole: np.ndarray,
    samples: Samples,
    wrap: tuple[bool, bool],
    maps: pixelwise.Maps | None,
    settings: pixelwise.Settings,
) -> np.ndarray:
    require_size(picture.shape, picture.name, MAX_GUIDED_PIXELS)
    picture.require_finite()
    image, (source, usable, _) = picture.decode(picture.pixels), samples.sheets
    samples.tone.compress(image)
    projection, rng = fit_projection(sample_of(source, usable)), np.random.default_rng(0)
    origins = pixelwise.resynthesize(
        project(image, projection), hole, project(source, projection), usable, wrap, maps, settings, rng
    )
    colours = blend(image, source, usable, Mosaic(positions(hole), origins[hole]), None, _STIFFNESS)
    samples.tone.restore(colours)
    return picture.encode(samples.limits.confine(colours))
