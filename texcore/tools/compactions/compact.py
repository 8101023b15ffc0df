"""Make Compaction."""

import os
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import Alpha, Companions, KeepGaps, MeshScale, Orientation, Progress, Quality, Seed, Strokes
from ...engines import inverse
from ...files.atomic import as_path
from ...files.compaction_archive import as_jpeg, blurred_tile, decoded
from ...files.meshes import read_mesh
from ...imaging.analysis.orientation import (
    angles_of,
    measure_orientation,
    relative_orientation,
    vectors_of,
)
from ...imaging.boxes import whole
from ...imaging.conversions import as_data, common_format, decoded_as
from ...imaging.masks import Mask
from ...imaging.matching.source_atlas import chart_tops
from ...imaging.pixels import Picture, sample_of, size_text
from ...imaging.pyramids import blur, fill_smoothly
from ...pipelines.compactions.compaction import Compaction
from ...pipelines.compactions.directions import given_angles
from ...pipelines.compactions.swatches import swatches_of
from ...pipelines.companions import by_short_names, companions_of_samples
from ...pipelines.inputs import as_textures, checked_samples, stretched_over
from ...pipelines.meshes.unwrapping import unwrap
from ...pipelines.samples import GAP, Samples, gathered, in_register
from ...runtime import progress as tracking
from ...runtime.errors import InputError

_SMALLEST_SIDE = 8
_LONGEST_SIDE = 512
_DEFAULT_SIDES = (256, 320)  # less has no room for whole pieces of several materials
# Shares of the original's pixels that keep the file under a tenth of its PNG.
_JPEG_SHARE, _EXACT_SHARE = 1 / 6, 1 / 16
_SMALLEST_DEFAULT = 64
_SMOOTHING = 2.0  # leaves about what the paper's control has, at a quarter of the size
_SETTINGS = {
    "fast": inverse.Settings(coarsest_iterations=6, finest_iterations=2, orientation_rounds=1),
    "balanced": inverse.Settings(coarsest_iterations=8, finest_iterations=4, orientation_rounds=1),
    "best": inverse.Settings(coarsest_iterations=24, finest_iterations=10, orientation_rounds=2),
}


@tool(
    "Make Compaction",
    result="compaction",
    keywords=("inverse texture synthesis", "swatch", "summarise"),
    previewing=lambda values, _: values | {"quality": "fast"},
)
def compact(
    image: Annotated[
        np.ndarray | Sequence[np.ndarray],
        Parameter("Image", "The texture to summarise, or several frames of it as it changes.", "picture", most=4),
    ],
    *,
    valid: Annotated[
        np.ndarray | None,
        Parameter(
            "Sample only from", "A mask of the part to use. Transparent parts are never used.", "mask", advanced=True
        ),
    ] = None,
    mesh: Annotated[
        str | os.PathLike[str] | None,
        Parameter(
            "Mesh",
            "The path of a 3D model's OBJ file, if the image is that model's texture atlas. The texture is then "
            "read as it lies on the model.",
            "path",
            advanced=True,
            per_photo=True,
        ),
    ] = None,
    mesh_scale: MeshScale = None,
    control: Annotated[
        np.ndarray | Sequence[np.ndarray] | None,
        Parameter(
            "What it varies with",
            "A control map: a picture of what makes the texture vary, such as how wet it is. By default, a "
            "blurred copy of the image is used.",
            "picture",
            most=4,
            paired=True,
            advanced=True,
        ),
    ] = None,
    smoothing: Annotated[
        float,
        Parameter(
            "Smoothing",
            "How much the image is blurred to make the default control map, in pixels. Anything smaller counts as "
            "texture.",
            minimum=1,
            maximum=200,
            advanced=True,
        ),
    ] = _SMOOTHING,
    shape: Annotated[
        tuple[int, int] | None,
        Parameter(
            "Size",
            "The size of the compaction. By default it follows the texture's variety, and the swatch is compressed "
            "like a fine JPEG.",
            "size",
            minimum=_SMALLEST_SIDE,
            maximum=_LONGEST_SIDE,
            parts=("rows", "columns"),
        ),
    ] = None,
    directional: Annotated[
        bool,
        Parameter(
            "Has a grain",
            "The texture has a grain that changes direction, like fur or a leaf. Giving direction strokes turns "
            "this on too.",
        ),
    ] = False,
    strokes: Strokes = None,
    orientation: Orientation = None,
    quality: Quality = "balanced",
    solver: Annotated[
        Literal["improved", "basic"],
        Parameter(
            "Method",
            "Basic is much slower, and is there for comparing with the research paper.",
            scripted=True,
        ),
    ] = "improved",
    keep_gaps: KeepGaps = True,
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Compaction:
    """Shrink a varying texture to a small swatch that holds all of its variety.

    The swatch tiles. Every channel of `control` is data, and none is alpha; for several frames, give a list.
    A smaller control map of the same proportions is enlarged. With `mesh`, both it and `valid` are atlases too.
    `companions` are stored in the compaction, and `expand` paints them as well.

    >>> fade = np.random.default_rng(0).normal(np.linspace(0.2, 0.8, 120), 0.03, (80, 120))
    >>> swatch = compact(fade, shape=(32, 32))
    >>> swatch.texture.shape, bool(swatch.control.min() < 0.35 and swatch.control.max() > 0.65)
    ((32, 32), True)
    """
    frames = checked_samples(image, "image", alpha)
    maps = companions_of_samples(frames, companions)
    frames, visible = as_textures(frames, keeps_gaps=keep_gaps and mesh is None)
    usable = _valid_pixels(visible, valid)
    controls = [] if control is None else stretched_over(frames, control, "control")
    source_controls = controls or _smoothed(frames, usable, smoothing)
    source_pixels = sum(mask.size for mask in usable)
    if mesh is not None:
        if strokes is not None or orientation is not None:
            raise InputError("strokes and orientation cannot be used with mesh; turn on directional instead.")
        with tracking.span(0, 0.05):
            unwrapping = unwrap(read_mesh(as_path(mesh, "mesh")), frames[0].shape, mesh_scale)
        frames, controls, *maps = ([unwrapping.picture(one) for one in group] for group in (frames, controls, *maps))
        usable = [unwrapping.mask(mask) for mask in usable]
        del unwrapping  # several times the size of the pictures
    _require_room(frames, shape)
    angles = [one for frame in frames if (one := given_angles(strokes, orientation, frame)) is not None]
    samples = Samples.of(frames, usable)
    colours = samples.atlas.pixels
    controls = controls or (source_controls if mesh is None else _smoothed(frames, usable, smoothing))
    control_format = common_format(controls)
    control_values = in_register([decoded_as(one, control_format) for one in controls], usable)

    settings = _SETTINGS[quality]._replace(solver=solver)
    if angles or directional:
        direction, field = _starting_orientation(samples, angles, usable)
    else:
        direction = None
        field = np.zeros(colours.shape[:2], np.float32)
        settings = settings._replace(orientation_rounds=0)
    original = inverse.Original.of(colours, control_values, samples.atlas.usable, field)
    like = samples.format
    is_opaque = not like.has_alpha or colours[samples.atlas.usable, -1].min() >= 1
    is_compressed = shape is None and is_opaque and _suits_jpeg(like)
    with tracking.span(0.05, 0.95):
        shape = shape or _default_shape(
            original, frames, source_pixels * (_JPEG_SHARE if is_compressed else _EXACT_SHARE)
        )
        solution = inverse.compact(original, shape, settings, np.random.default_rng(seed))

    follows_colours = control is None and inverse.has_room_for_pieces(shape)
    screening = 0.04 if follows_colours else 0.1
    [texture] = swatches_of([samples], solution, screening)
    if jpeg := as_jpeg(texture[..., : like.colours]) if is_compressed else b"":
        texture = decoded(jpeg, texture.shape)
    if not follows_colours:
        origins = np.floor(solution.origins + 0.5).astype(np.int32)
        own_control = control_format.encode(gathered(control_values, origins))
    elif smoothing == _SMOOTHING and is_opaque:
        own_control = blurred_tile(texture[..., : like.colours])  # which a file need not hold
    else:
        [own_control] = swatches_of([Samples.of(controls, usable)], solution, screening)
    sets = [Samples.of(group, usable) for group in maps]
    copies = zip(
        by_short_names([each.format for each in sets]).items(), swatches_of(sets, solution, screening), strict=True
    )
    result = Compaction(
        like.shaped(texture),
        control_format.shaped(own_control),
        direction=None if direction is None else -np.degrees(direction),
        companions={name: each.shaped(copy) for (name, each), copy in copies},
        alpha=like.has_alpha or like.is_packed,
    )
    result._jpeg = jpeg
    result.source_control = _one_or_list([one.shaped(one.pixels) for one in source_controls])
    if direction is not None:
        result.source_orientation = _by_frame(-np.degrees(solution.orientation + np.float32(direction)), frames)
    return result


def _valid_pixels(usable: list[np.ndarray], valid: np.ndarray | None) -> list[np.ndarray]:
    if valid is not None:
        usable = [mask & (Mask.of(valid, "valid", mask.shape).share() >= 0.5) for mask in usable]
        if not any(mask.any() for mask in usable):
            raise InputError("valid marks none of the image's visible pixels; mark what counts in white.")
    return usable


def _starting_orientation(
    samples: Samples, angles: list[np.ndarray], usable: list[np.ndarray]
) -> tuple[float, np.ndarray]:
    """Return the mean direction, which the compaction will have, and the field of rotations from that."""
    atlas = samples.atlas
    if angles:
        field = in_register([one[..., None] for one in angles], usable)[..., 0]
    else:
        field = measure_orientation(atlas.pixels, atlas.usable)
    direction = float(angles_of(vectors_of(sample_of(field, atlas.usable)).mean(axis=0)))
    return direction, relative_orientation(field, direction)


def _by_frame(stacked: np.ndarray, frames: list[Picture]) -> np.ndarray | list[np.ndarray]:
    tops = chart_tops([frame.shape[0] for frame in frames], GAP)
    parts = [stacked[top:][whole(frame.shape)] for top, frame in zip(tops, frames, strict=True)]
    return _one_or_list(parts)


def _one_or_list(arrays: list[np.ndarray]) -> np.ndarray | list[np.ndarray]:
    return arrays if len(arrays) > 1 else arrays[0]


def _require_room(frames: list[Picture], shape: tuple[int, int] | None) -> None:
    largest = max(frame.shape[0] for frame in frames), max(frame.shape[1] for frame in frames)
    if min(largest) < _SMALLEST_SIDE:
        raise InputError(f"image is {size_text(largest)}; each side needs {_SMALLEST_SIDE} pixels or more.")
    if shape and (shape[0] > largest[0] or shape[1] > largest[1]):
        raise InputError(
            f"shape is {size_text(shape)}, which is larger than the image, {size_text(largest)}; give a smaller size."
        )


def _smoothed(frames: list[Picture], usable: list[np.ndarray], smoothing: float) -> list[Picture]:
    """Return the default control maps."""
    like = common_format(frames)
    controls = []
    for frame, mask in zip(frames, usable, strict=True):
        floats = decoded_as(frame, like)
        colours = floats[..., : like.colours]
        if like.has_alpha:
            colours = colours / np.maximum(floats[..., -1:], np.float32(1e-5))
        smooth = as_data(like.pixels).encode(blur(colours if mask.all() else fill_smoothly(colours, mask), smoothing))
        controls.append(Picture(smooth, has_alpha=False, is_flat=like.colours == 1, name="control"))
    return controls


def _suits_jpeg(like: Picture) -> bool:
    return like.pixels.dtype == np.uint8 and like.colours in (1, 3) and not like.is_packed


def _default_shape(original: inverse.Original, frames: list[Picture], most_pixels: float) -> tuple[int, int]:
    wanted = np.clip(np.sqrt(inverse.suggested_area(original)), *_DEFAULT_SIDES)
    side = int(min(wanted, max(np.sqrt(most_pixels), _SMALLEST_DEFAULT))) // 4 * 4
    rows, columns = (max(min(side, max(frame.shape[axis] for frame in frames) // 2), _SMALLEST_SIDE) for axis in (0, 1))
    return rows, columns
