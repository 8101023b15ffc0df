"""Paint with Compaction."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from scipy import ndimage

from ...catalogue import Parameter, tool
from ...catalogue.options import (
    WRAPS,
    Adaptation,
    Alpha,
    MeshScale,
    OntoMesh,
    Orientation,
    Progress,
    Seed,
    Strokes,
    Tileable,
)
from ...files.atomic import as_path
from ...files.meshes import read_mesh
from ...imaging import boxes
from ...imaging.analysis.orientation import measure_orientation, relative_orientation
from ...imaging.masks import Mask
from ...imaging.pixels import Picture
from ...pipelines.compactions.compaction import Compaction
from ...pipelines.compactions.directions import given_angles
from ...pipelines.compactions.painting import CONTEXT, Kept, on_mesh
from ...pipelines.inputs import enlarged_to, require_size
from ...runtime.errors import InputError

MAX_PAINTED_PIXELS = 64_000_000
_SHAPE = Parameter("", "", "size", minimum=1, maximum=32768, parts=("rows", "columns"), name="shape")
_FEATHER = 4
_SHIFT_LIMITS = {"none": 0.0, "low": 0.04, "normal": 0.12, "high": 0.4}


def _middle_only(values: dict[str, Any], side: int) -> dict[str, Any]:
    if values.get("mesh"):
        return values
    given = [name for name in ("control", "strokes") if values.get(name) is not None]
    return values | {name: boxes.middle(values[name], 3 * side) for name in given}


@tool(
    "Paint with Compaction",
    result="layer",
    keywords=("expand", "swatch", "varying texture"),
    previewing=_middle_only,
    extras=lambda values: list(values["compaction"].companions) * values["companions"],
)
def expand(
    compaction: Annotated[
        Compaction | str | os.PathLike[str], Parameter("Compaction", "The swatch to paint with.", "compaction")
    ],
    control: Annotated[
        np.ndarray,
        Parameter(
            "Painted layer",
            "A painting of what goes where, in the compaction's colours, or in those of its control map if it was "
            "given one.",
            "picture",
            frames=True,
        ),
    ],
    *,
    shape: Annotated[
        tuple[int, int] | None,
        Parameter("Size", "The result's rows and columns, if the control map is a smaller copy.", "hidden"),
    ] = None,
    tileable: Tileable = False,
    strokes: Strokes = None,
    orientation: Orientation = None,
    previous: Annotated[
        np.ndarray | list[np.ndarray] | None,
        Parameter("Previous", "An earlier result, to be kept where nothing changed.", "hidden"),
    ] = None,
    changed: Annotated[
        np.ndarray | None, Parameter("Changed", "With previous: a mask of the area to redo.", "hidden")
    ] = None,
    method: Annotated[
        Literal["optimize", "parallel"],
        Parameter(
            "Method",
            "Optimize is for the final picture. Parallel is fast enough to follow a brush.",
            titles=("Finest (optimize)", "Quick (parallel)"),
        ),
    ] = "optimize",
    adaptation: Adaptation = "normal",
    mesh: OntoMesh = None,
    mesh_scale: MeshScale = None,
    companions: Annotated[
        bool, Parameter("Paint its maps", "Also paint the maps that the compaction holds, such as its normals.")
    ] = True,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Paint a compaction's texture wherever a control map asks for it.

    The result has the size of `control`, which must have the channels of the compaction's control map. With
    `alpha=True` it has one more, and the result is as transparent as it is. With `mesh`, both are that mesh's
    atlases. If the compaction has companions, the result is a list: the texture, and then those.

    >>> dark, light = (np.random.default_rng(0).normal(mean, 0.02, (32, 16)) for mean in (0.2, 0.8))
    >>> swatch = Compaction(np.hstack([dark, light]), np.hstack([dark > 1, light > 0]).astype(float))
    >>> round(float(expand(swatch, np.ones((50, 70))).mean()), 1)
    0.8
    """
    if not isinstance(compaction, Compaction | str | os.PathLike):
        raise InputError(f"compaction must be a Compaction or the path of one, not {type(compaction).__name__}.")
    compaction = compaction if isinstance(compaction, Compaction) else Compaction.load(compaction)
    _, own_control = compaction._pictures
    wanted = Picture.of(control, "control", bool(alpha))
    require_size(wanted.shape, "control", MAX_PAINTED_PIXELS)
    if wanted.colours != own_control.colours:
        may_be_alpha = wanted.colours == own_control.colours + 1 and not alpha
        raise InputError(
            f"control has {wanted.colours} channels but the compaction's has {own_control.colours}; "
            f"give as many{', or alpha=True if the last is alpha' * may_be_alpha}."
        )
    wanted.require_finite()
    if shape is not None:
        shape = _SHAPE.checked(shape)
        require_size(shape, "shape", MAX_PAINTED_PIXELS)
        wanted = enlarged_to(wanted, shape, "shape")
    angles = given_angles(strokes, orientation, wanted)
    painter = compaction._painter
    traces = mesh_scale is None and previous is None and painter.traces(wanted)
    if traces and angles is None and compaction.direction is not None and mesh is None:  # the control shows the grain
        angles = measure_orientation(wanted.decode(wanted.pixels), np.ones(wanted.shape, bool))
    field = None if angles is None else relative_orientation(angles, np.radians(-(compaction.direction or 0)))

    with_maps = companions and bool(painter.maps)
    formats = [painter.format_for(wanted), *(painter.maps if with_maps else ())]
    rng = np.random.default_rng(seed)
    paint = partial(
        painter.paint, rng=rng, method=method, max_shift=_SHIFT_LIMITS[adaptation], traces=traces, with_maps=with_maps
    )
    redoes = previous is not None or changed is not None
    if mesh is not None and (redoes or field is not None or tileable != "none"):
        raise InputError("mesh cannot be used with strokes, orientation, tileable or previous; leave those out.")
    if redoes:
        if previous is None or changed is None or tileable != "none":
            raise InputError("to redo an area, give both previous and changed, and not tileable.")
        results = _redo(paint, wanted, field, formats, _checked_previous(previous, formats, wanted), changed)
    else:
        model = None if mesh is None else read_mesh(as_path(mesh, "mesh"))
        if model is None or traces:  # such an atlas already says what meets at its seams
            painted = paint(wanted, field, wrap=WRAPS[str(tileable)])
        else:
            painted = on_mesh(painter, paint, wanted, model, mesh_scale, with_maps)
        results = [like.shaped(like.encode(values)) for like, values in zip(formats, painted, strict=True)]
    return results if with_maps else results[0]


def _checked_previous(previous: Any, formats: list[Picture], wanted: Picture) -> list[Picture]:
    images = previous if len(formats) > 1 else [previous]
    if not isinstance(images, list | tuple) or len(images) != len(formats):
        raise InputError(f"previous must be the list of {len(formats)} that was painted, with the maps.")
    pictures = []
    for image, like in zip(images, formats, strict=True):
        given = Picture.of(image, "previous", like.has_alpha)
        picture = replace(like, pixels=given.pixels, is_flat=given.is_flat, name=given.name)
        picture.require_shape_of(wanted)
        picture.require_finite()
        if picture.colours != like.colours:
            raise InputError(f"previous has {picture.colours} colour channels; a result has {like.colours}.")
        pictures.append(picture)
    return pictures


def _redo(
    paint: Callable[..., list[np.ndarray]],
    wanted: Picture,
    field: np.ndarray | None,
    formats: list[Picture],
    previous: list[Picture],
    changed: np.ndarray,
) -> list[np.ndarray]:
    """Return `previous` with the changed area painted anew, matched to and faded into what stays round it."""
    mask = Mask.exactly(changed, "changed", wanted.shape)
    results = [np.array(each.pixels, order="C") for each in previous]
    if box := boxes.bounding_box(mask.values):
        window = boxes.expand(box, CONTEXT, wanted.shape)
        olds = [each.decode(each.pixels[window]) for each in previous]
        area = mask.covers(window)
        stays = ~area & (olds[0][..., -1] > 0.99) if formats[0].has_alpha else ~area
        part = replace(wanted, pixels=wanted.pixels[window])
        news = paint(part, None if field is None else field[window], kept=Kept(olds[0], stays))
        share = np.minimum(ndimage.distance_transform_cdt(~stays), _FEATHER).astype(np.float32)[..., None] / _FEATHER
        for picture, result, old, new in zip(previous, results, olds, news, strict=True):
            faded = old + (new - old) * share if stays.any() else new
            np.copyto(result[window], picture.encode(faded), where=area[..., None])
    return list(map(Picture.shaped, previous, results))
