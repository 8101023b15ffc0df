"""Remove Object."""

import numbers
import os
from dataclasses import replace
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import (
    WRAPS,
    Adaptation,
    Alpha,
    Companions,
    FillMethod,
    ItsShadow,
    KeepPalette,
    PatchSearch,
    PixelOrder,
    Progress,
    Quality,
    RingWidth,
    Sampling,
    Seams,
    Seed,
    ShrinkMethod,
    ShrinkToObject,
    Tiling,
    ZoneWidth,
)
from ...engines.inpainting import Network
from ...engines.pixelwise import Order
from ...files.model.published import LAMA
from ...imaging.boxes import Box, Wrap, bounding_box, expand, moved, shape_of, union, whole
from ...imaging.masks import Mask
from ...imaging.matching.source_atlas import MIRROR, similarity
from ...imaging.pixels import Picture, one_or_all
from ...pipelines.companions import companions_of
from ...pipelines.filling.drafts import drafting, surroundings, thumbnail
from ...pipelines.filling.fillers import Filler, PatchOptions, filler_for
from ...pipelines.filling.given_layouts import GivenLayout
from ...pipelines.filling.guide_lines import GuideLines
from ...pipelines.filling.hole_filling import margin_for
from ...pipelines.filling.holes import plan_jobs, separate_windows
from ...pipelines.filling.networks import network_for
from ...pipelines.filling.removal import remove
from ...pipelines.filling.rims import MOST_GROWTH, rim_width
from ...pipelines.filling.source_area import SourceArea
from ...pipelines.filling.wrapped_holes import grow_wrapped, opening_shift, rolled
from ...pipelines.selecting.objects import Query, around_selection, shrunk_to_objects
from ...runtime import progress as tracking
from ...runtime.errors import InputError

MOST_VARIATIONS = 36
_ANGLES = {
    "none": (),
    "low": (-10, 10),
    "medium": (-30, -15, 15, 30),
    "high": (-90, -60, -30, 30, 60, 90),
    "full": (45, 90, 135, 180, 225, 270, 315),
}
_SCALES = (0.8, 1.25)


class _Copying(NamedTuple):
    """How the fill is copied."""

    method: str
    quality: str
    order: Order
    patches: PatchOptions
    adaptation: str
    keep_palette: bool
    transforms: list[np.ndarray]


class _Guidance(NamedTuple):
    lines: GuideLines | None
    layout: GivenLayout | None
    perspective: Picture | None


def _regions(hole: np.ndarray, options: dict[str, Any]) -> list[Box]:
    if options["tileable"] != "none":
        return [whole(hole.shape)]
    if options["copy_from"] and (box := bounding_box(hole)):
        both = union(box, moved(box, *options["copy_from"]))
        return [expand(both, margin_for(max(shape_of(box))), hole.shape)]
    if options["shrink_to_object"]:
        return around_selection(hole, options)
    ring = 0 if options["sampling"] == "auto" else options["ring_width"]
    rim = MOST_GROWTH if options["grow"] is None else 0  # by which the hole may yet grow, along both axes
    return separate_windows(plan_jobs(hole, lambda depth: max(margin_for(depth + 2 * rim), ring) + rim))


def _settled(picture: Picture, selection: np.ndarray, options: dict[str, Any]) -> dict[str, Any]:
    is_open = options["grow"] is None and not options["shrink_to_object"]
    return {"grow": rim_width(picture, selection)} if is_open else {}


@tool(
    "Remove Object",
    result="edit",
    family="remove",
    keywords=("heal", "inpaint", "content-aware fill"),
    coverage=lambda selection, options: grow_wrapped(selection, options["grow"] or 0, WRAPS[options["tileable"]]),
    settling=_settled,
    regions=_regions,
)
def heal(
    image: Annotated[np.ndarray, Parameter("Photo", "The picture to repair.", "target")],
    mask: Annotated[
        np.ndarray, Parameter("Mask", "What to remove: white or non-zero. In-between values blend.", "selection")
    ],
    *,
    quality: Quality = "balanced",
    grow: Annotated[
        int | None,
        Parameter(
            "Grow by",
            "Widen the area to remove by this many pixels, to catch an object's fringe. By default it grows only if it "
            "fits so exactly that the object's rim lies outside it.",
            minimum=0,
            maximum=500,
            suggested=-1,
        ),
    ] = None,
    network: Annotated[
        Literal["none", "lama", "file"] | None,
        Parameter(
            "Inpainting network",
            f"Also ask a neural network what the hole hides, which takes seconds. LaMa ({LAMA.megabytes}) is "
            "downloaded when it is first chosen. By default there is none, unless its file is given.",
            titles=("None", f"LaMa ({LAMA.megabytes} download)", "From a file"),
            suggested="none",
            needs=("method", "optimize"),
        ),
    ] = None,
    network_file: Annotated[
        str | os.PathLike[str] | None,
        Parameter(
            "Network's file",
            "The path of an ONNX model with LaMa's or MI-GAN's inputs.",
            "path",
            advanced=True,
            needs=("network", "file"),
        ),
    ] = None,
    shrink_to_object: ShrinkToObject = False,
    shrink_method: ShrinkMethod = "auto",
    shadow: ItsShadow = True,
    tileable: Annotated[
        Tiling | bool,
        Parameter(
            "Tileable",
            "The directions in which the picture repeats, as a tile or 360° view does. The fill crosses those joins.",
            per_photo=True,
            advanced=True,
        ),
    ] = False,
    sampling: Sampling = "auto",
    ring_width: RingWidth = 50,
    source: Annotated[
        np.ndarray | None,
        Parameter("Sample only from", "A mask of where the fill may come from.", "mask", advanced=True),
    ] = None,
    avoid: Annotated[
        np.ndarray | None,
        Parameter(
            "Do not sample from",
            "A mask of what must not be copied into the hole.",
            "mask",
            aligned=True,
            advanced=True,
        ),
    ] = None,
    copy_from: Annotated[
        tuple[int, int] | None,
        Parameter(
            "Copy from",
            "How far from the mask a good place lies, in pixels; negative is up or left. That place is copied, in step "
            "with the pattern and blended.",
            "ints",
            minimum=-(10**6),
            maximum=10**6,
            parts=("down", "right"),
            suggested=(0, 0),
            per_photo=True,
            scripted=True,
        ),
    ] = None,
    source_image: Annotated[
        np.ndarray | None,
        Parameter(
            "Sample another image",
            "Another shot of the same place is aligned, and gives what was really there. The visible part of any "
            "other picture gives patches to copy.",
            "picture",
            lends_colours=True,
            per_photo=True,
            advanced=True,
        ),
    ] = None,
    show_sources: Annotated[
        bool,
        Parameter(
            "Show what is copied",
            "Tint the places that the fill was copied from. GIMP and Krita show the tint only in the preview.",
            preview_only=True,
            per_photo=True,
        ),
    ] = False,
    lines: Annotated[
        np.ndarray | None,
        Parameter(
            "Guide lines",
            "A mask of lines drawn along a horizon, kerb or wire and on through the hole, which the fill follows.",
            "mask",
            advanced=True,
            is_lines=True,
        ),
    ] = None,
    layout: Annotated[
        np.ndarray | None,
        Parameter(
            "Rough sketch",
            "A rough picture of what belongs in the hole, which the fill follows except where it is transparent.",
            "picture",
            lends_colours=True,
            aligned=True,
            advanced=True,
            needs=("method", "optimize"),
        ),
    ] = None,
    adaptation: Adaptation = "normal",
    keep_palette: KeepPalette = True,
    mirror: Annotated[
        bool, Parameter("Mirror", "Also copy parts flipped left to right, for symmetric subjects.", advanced=True)
    ] = False,
    rotation: Annotated[
        Literal["none", "low", "medium", "high", "full"],
        Parameter(
            "Rotation", "Also copy turned parts, for curves: up to 10°, 30°, 90° or all the way round.", advanced=True
        ),
    ] = "none",
    scale: Annotated[
        bool,
        Parameter(
            "Larger and smaller", "Also copy enlarged and reduced parts, for patterns in perspective.", advanced=True
        ),
    ] = False,
    method: FillMethod = "optimize",
    search: PatchSearch = "auto",
    randomness: Annotated[
        float,
        Parameter(
            "Randomness",
            "For the patch method: how much worse than the best match a chosen patch may be.",
            minimum=0,
            maximum=1,
            scripted=True,
        ),
    ] = 0.0,
    seams: Seams = "cut",
    zone_width: ZoneWidth = None,
    order: PixelOrder = "entropy",
    perspective: Annotated[
        np.ndarray | None,
        Parameter(
            "Perspective map",
            "For the pixel method: a picture, such as a gradient, in which places equally far from the camera "
            "have the same colour.",
            "picture",
            aligned=True,
            advanced=True,
            needs=("method", "pixels"),
        ),
    ] = None,
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Remove what is selected, and fill the gap from its surroundings.

    `image` is (rows, columns) or (rows, columns, channels), and the masks are (rows, columns). The result is a new
    array like `image`, with every bit outside the grown mask kept. What lies under the mask is read only to choose
    `grow`, and to tell whether `source_image` shows the same object.
    With `companions`, the result is a list: the image's, and then theirs. `layout` may have any resolution, and is
    stretched over the whole image. `copy_from` is (rows, columns); the other options are then for whatever that
    place cannot give, and `lines` has no effect.

    >>> wall = np.full((60, 80, 3), 200, np.uint8)
    >>> wall[20:30, 30:40] = 0
    >>> int(heal(wall, wall[..., 0] == 0).min())
    200
    """
    picture = Picture.of(image, "image", alpha)
    pictures = [picture, *companions_of(picture, companions)]
    marked = Mask.of(mask, "mask", picture.shape)
    wrap = WRAPS[str(tileable)]
    patches = PatchOptions(search, randomness, seams, zone_width)
    copying = _Copying(method, quality, order, patches, adaptation, keep_palette, _transforms(rotation, scale, mirror))

    sources = _source_area(pictures, sampling, ring_width, source, avoid, source_image, show_sources)
    if copy_from and source_image is not None:
        raise InputError("copy_from and source_image each say where the fill comes from; give only one.")
    guidance = _guidance(picture, wrap, lines, layout, perspective, seed)
    filler = _filler(copying, guidance, network_for(network, network_file), sources, seed)
    query = Query.for_shrinking(shrink_method, seed, shadow) if shrink_to_object else None
    hole = _hole(picture, marked, wrap, grow, query)
    results = remove(
        pictures, hole, wrap, sources, filler, guidance.lines, is_guided=any(guidance), copy_from=copy_from
    )
    sources.tint(picture, results[0], hole)
    return one_or_all(pictures, results, companions)


def heal_variations(
    image: np.ndarray, mask: np.ndarray, *, count: int = 4, side: int = 400, seed: int = 0, **options: Any
) -> dict[int, np.ndarray]:
    """Return thumbnails of `count` fills and their surroundings, by seed, from `seed` on.

    Each is like `image`, and at most `side` pixels long. `options` are those of `heal`, which gives the same fill at
    full size when it is called with them and with the chosen seed.

    >>> sand, mask = np.random.default_rng(0).random((300, 300)), np.pad(np.ones((80, 80)), 110)
    >>> {seed: thumbnail.shape for seed, thumbnail in heal_variations(sand, mask, count=2, side=50).items()}
    {0: (50, 50), 1: (50, 50)}
    """
    for name, value, least, most in (
        ("count", count, 1, MOST_VARIATIONS),
        ("side", side, 8, 4096),
        ("seed", seed, 0, 2**62),
    ):
        if not (isinstance(value, numbers.Integral) and least <= value <= most):
            raise InputError(f"{name} is {value!r}; give a whole number from {least} to {most}.")
    picture = Picture.of(image, "image", options.get("alpha"))
    options.pop("companions", None)
    window = surroundings(Mask.of(mask, "mask", picture.shape).values) or whole(picture.shape)
    thumbnails = {}
    with tracking.reporting_to(options.pop("progress", None)), drafting(side):
        for number in tracking.steps(range(seed, seed + count)):
            part = np.atleast_3d(heal(image, mask, seed=number, **options))[window]
            thumbnails[number] = picture.shaped(thumbnail(picture, part, side))
    return thumbnails


def _source_area(
    pictures: list[Picture],
    sampling: str,
    ring_width: int,
    source: np.ndarray | None,
    avoid: np.ndarray | None,
    source_image: np.ndarray | None,
    show_sources: bool,
) -> SourceArea:
    """Return where the fill may be copied from."""
    picture, *companions = pictures
    area = SourceArea.of(picture, sampling, ring_width, source, source_image).avoiding(avoid, picture.shape)
    if source_image is not None and (companions or show_sources):
        raise InputError(
            "source_image cannot be used with companions or show_sources, which need the image's own pixels."
        )
    if show_sources:
        area.used = np.zeros(picture.shape, bool)
    return area


def _guidance(picture: Picture, wrap: Wrap, lines: Any, layout: Any, perspective: Any, seed: int) -> _Guidance:
    """Return what the user drew to steer the fill, checked against the picture."""
    depths = None if perspective is None else Picture.of(perspective, "perspective")
    if depths:
        depths.require_shape_of(picture)
        depths.require_finite()
    return _Guidance(
        lines=None if lines is None else GuideLines(Mask.of(lines, "lines", picture.shape), seed),
        layout=None if layout is None else GivenLayout.of(layout, picture, wrap),
        perspective=depths,
    )


def _filler(copying: _Copying, guidance: _Guidance, network: Network | None, sources: SourceArea, seed: int) -> Filler:
    """Return the engine that fills the hole, set up as the options ask."""
    method, quality, order, patches, adaptation, keep_palette, transforms = copying
    _, layout, perspective = guidance
    if perspective is not None and (method != "pixels" or sources.is_chosen or transforms):
        raise InputError('perspective needs method "pixels", with no choice of sources, mirror, rotation or scale.')
    if (layout or network) and method != "optimize":
        raise InputError(f'{"layout" if layout else "network"} needs method "optimize", not "{method}".')
    filler = filler_for(
        method,
        quality,
        adaptation,
        order,
        seed,
        perspective=perspective,
        layout=layout,
        network=network,
        patches=patches,
    )
    return filler._replace(transforms=transforms, keeps_palette=filler.keeps_palette and keep_palette)


def _hole(picture: Picture, marked: Mask, wrap: Wrap, grow: int | None, query: Query | None) -> Mask:
    """Return what is to be filled: the marked area, or with a query the objects in it, widened by `grow`."""
    if query:
        shift = opening_shift(marked.values, wrap)  # so that no join cuts an object
        opened = replace(picture, pixels=rolled(picture.pixels, shift))
        objects = shrunk_to_objects(opened, Mask(rolled(marked.values, shift), marked.full), query)
        marked = Mask(rolled(objects.values, shift, back=True), objects.full)
    elif grow is None:
        grow = rim_width(picture, marked.values)
    return Mask(grow_wrapped(marked.values, grow or 0, wrap), marked.full)


def _transforms(rotation: str, scale: bool, mirror: bool) -> list[np.ndarray]:
    transforms = [similarity(degrees=angle) for angle in _ANGLES[rotation]]
    if scale:
        transforms += [similarity(scale=factor) for factor in _SCALES]
    if mirror:
        transforms.append(MIRROR)
    return transforms
