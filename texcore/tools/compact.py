"""Make Compaction."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from scipy import ndimage

from ..engines import inverse
from ..imaging import progress as tracking
from ..imaging.errors import InputError
from ..imaging.masks import Mask
from ..imaging.orientation import angles_of, measure_orientation, turns_from, vectors_of
from ..imaging.pixels import Picture, sample_of, size_text
from ..imaging.pyramids import blur, fill_smoothly
from ..imaging.sheets import in_place, sheet_tops, stacked
from .compaction import Compaction
from .declaring import Alpha, Parameter, Progress, Quality, Seed, tool
from .samples import GAP, Samples, checked_samples, common_format, decoded_as, paired_with, visible_part
from .swatches import Coding, Orientation, Strokes, given_angles

_SMALLEST_SIDE = 8
_LONGEST_SIDE = 512
_NATURAL_SIDES = (128, 256)
_ITERATIONS = {"fast": (6, 2), "balanced": (12, 4), "best": (24, 10)}
_STIFFNESS = 0.1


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
    control: Annotated[
        np.ndarray | Sequence[np.ndarray] | None,
        Parameter(
            "Control map",
            "What decides how the texture varies, such as its wetness. By default, its own smoothed colours.",
            "picture",
            most=4,
            paired=True,
            advanced=True,
        ),
    ] = None,
    shape: Annotated[
        tuple[int, int] | None,
        Parameter(
            "Size",
            "The size of the compaction. By default it follows the texture's variety.",
            "size",
            _SMALLEST_SIDE,
            _LONGEST_SIDE,
            parts=("rows", "columns"),
        ),
    ] = None,
    valid: Annotated[
        np.ndarray | None,
        Parameter("Valid pixels", "A mask of what counts. Transparent parts never do.", "mask", advanced=True),
    ] = None,
    directional: Annotated[
        bool,
        Parameter(
            "Directional", "The texture has a grain that changes direction, like fur or a leaf. Strokes imply it."
        ),
    ] = False,
    strokes: Strokes = None,
    orientation: Orientation = None,
    smoothing: Annotated[
        float,
        Parameter(
            "Smoothing",
            "For the default control map: what is smaller than about this many pixels counts as texture.",
            minimum=1,
            maximum=200,
            advanced=True,
        ),
    ] = 8.0,
    quality: Quality = "balanced",
    solver: Annotated[
        Literal["improved", "basic"],
        Parameter("Solver", "Basic is the paper's slow reference.", advanced=True),
    ] = "improved",
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Compaction:
    """Shrink a varying texture to a small swatch that holds all of its variety.

    The swatch tiles. Every channel of `control` is data, and none is alpha; for several frames, give a list.

    >>> fade = np.random.default_rng(0).normal(np.linspace(0.2, 0.8, 120), 0.03, (80, 120))
    >>> swatch = compact(fade, shape=(32, 32))
    >>> swatch.texture.shape, bool(swatch.control.min() < 0.35 and swatch.control.max() > 0.65)
    ((32, 32), True)
    """
    frames = checked_samples(image, "image", alpha)
    usable = [visible_part(frame) for frame in frames]
    if valid is not None:
        usable = [mask & (Mask.of(valid, "valid", mask.shape).share() >= 0.5) for mask in usable]
        if not any(mask.any() for mask in usable):
            raise InputError("valid marks none of the image's visible pixels; mark what counts in white.")
    _require_room(frames, shape)
    given = None if control is None else paired_with(frames, control, "control", False)
    angles = [each[..., None] for frame in frames if (each := given_angles(strokes, orientation, frame)) is not None]
    samples = Samples.of(frames, usable)
    controls = given or [
        _smoothed(frame, samples.layout, mask, smoothing) for frame, mask in zip(frames, usable, strict=True)
    ]
    control_layout = common_format(controls)

    def stack(images: Sequence[np.ndarray]) -> np.ndarray:
        return stacked([in_place(*pair) for pair in zip(images, usable, strict=True)], GAP).pixels

    sheet, everywhere = samples.sheets.pixels, samples.sheets.usable
    control_sheet = stack([decoded_as(each, control_layout) for each in controls])
    direction, turns = None, np.zeros(everywhere.shape, np.float32)
    if angles or directional:
        start = stack(angles)[..., 0] if angles else measure_orientation(sheet, everywhere)
        direction = float(angles_of(vectors_of(sample_of(start, everywhere)).mean(axis=0)))
        turns = turns_from(start, direction)
    original = inverse.Original(_engine_pixels(sheet, control_sheet, everywhere), everywhere, turns)
    first, last = _ITERATIONS[quality]
    settings = inverse.Settings(
        solver,
        first_iterations=first,
        last_iterations=last,
        orientation_rounds=(direction is not None) * (1 + (quality == "best")),
    )
    with tracking.span(0.05, 0.95):
        solution = inverse.compact(
            original, shape or _natural_shape(original, frames), settings, np.random.default_rng(seed)
        )

    nearest = np.floor(solution.origins + 0.5).astype(np.int32)
    if direction is None:
        texture = samples.blended(nearest, (True, True), _STIFFNESS)
    else:
        texture = samples.encoded(sheet[nearest[..., 0], nearest[..., 1]])
    copied = control_layout.encode(control_sheet[nearest[..., 0], nearest[..., 1]])
    result = Compaction(
        samples.layout.shaped(texture),
        control_layout.shaped(copied),
        direction=None if direction is None else -np.degrees(direction),
        alpha=samples.layout.has_alpha,
    )
    maps = [each.shaped(each.pixels) for each in controls]
    result.source_control = maps if len(frames) > 1 else maps[0]
    if direction is not None:
        degrees = -np.degrees(solution.turns + np.float32(direction))
        tops = sheet_tops([frame.shape[0] for frame in frames], GAP)
        fields = [
            degrees[top : top + frame.shape[0], : frame.shape[1]] for top, frame in zip(tops, frames, strict=True)
        ]
        result.source_orientation = fields if len(frames) > 1 else fields[0]
    return result


def _require_room(frames: list[Picture], shape: tuple[int, int] | None) -> None:
    largest = max(frame.shape[0] for frame in frames), max(frame.shape[1] for frame in frames)
    if min(largest) < _SMALLEST_SIDE:
        raise InputError(f"image is {size_text(largest)}; each side needs {_SMALLEST_SIDE} pixels or more.")
    if shape and (shape[0] > largest[0] or shape[1] > largest[1]):
        raise InputError(
            f"shape is {size_text(shape)}, which is larger than the image, {size_text(largest)}; give a smaller size."
        )


def _smoothed(frame: Picture, layout: Picture, usable: np.ndarray, smoothing: float) -> Picture:
    floats = decoded_as(frame, layout)
    colours = floats[..., : layout.colours]
    if layout.has_alpha:
        colours = colours / np.maximum(floats[..., -1:], np.float32(1e-5))
    plain = Picture(layout.pixels[..., : layout.colours], False, layout.colours == 1, "control")
    smooth = blur(colours if usable.all() else fill_smoothly(colours, usable), smoothing)
    return Picture(plain.encode(smooth), False, plain.is_flat, "control")


def _engine_pixels(sheet: np.ndarray, control: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """With roughness in the guide's spare lane, which averaging keeps where it loses the grain itself."""
    pixels = Coding.fit(sample_of(sheet, usable), sample_of(control, usable), 1.0).pixels(sheet, control)
    if not usable.all():
        pixels = (fill_smoothly(pixels, usable) + 0.5).astype(np.uint8)
    light = pixels[..., 0].astype(np.float32)
    pixels[..., 3] = np.minimum(5 * ndimage.uniform_filter(np.abs(light - ndimage.uniform_filter(light, 3)), 5), 255)
    return pixels


def _natural_shape(original: inverse.Original, frames: list[Picture]) -> tuple[int, int]:
    side = int(np.clip(np.sqrt(inverse.natural_area(original)), *_NATURAL_SIDES)) // 16 * 16
    rows, columns = (max(min(side, max(frame.shape[axis] for frame in frames) // 2), _SMALLEST_SIDE) for axis in (0, 1))
    return rows, columns
