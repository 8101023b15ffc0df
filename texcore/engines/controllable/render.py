"""From origins in a compaction to its real colours."""

import numpy as np

from ...imaging.matching.neighbourhoods import FOUR_NEIGHBOURS
from ...imaging.pyramids import blur_wrapped
from ...runtime.kernels import float32, kernel
from ...runtime.threads import in_chunks
from .brush import SOFTNESS, Brush
from .canvas import Canvas, continuation
from .overlaps import Overlaps
from .sampling import add_sample, padded_for_sampling
from .tracing import GRAIN

_SEAM_SHARE = 0.3  # the weight of a neighbour's copy at a seam
_SKETCH_REACH = 32  # pixels, over which a mean colour is held to a sketch
_LEAST_SEAM = 1.5  # pixels between two origins; less is the drift of a rotated copy


def render(
    brush: Brush, canvas: Canvas, control: np.ndarray, wrap: tuple[bool, bool], *, max_shift: float, is_sketch: bool
) -> np.ndarray:
    """The (rows, columns, channels) float32 picture.

    Where the copied control differs from the wanted `control`, colours shift to make up for it, by up to `max_shift`.
    A sketch only says what belongs where, so then the copies keep their own light and shade, and their own outlines.
    """
    if not max_shift:
        return np.ascontiguousarray(look_up(canvas, brush.colours))
    channels = brush.colours.shape[2]
    copied = look_up(canvas, brush.layers)
    explained = np.ascontiguousarray(copied[..., channels:-1])
    shifts = (control.reshape(-1, control.shape[2]) @ brush.response).reshape(explained.shape)
    if is_sketch and not canvas.free.all():  # nothing was copied there, and the blurs reach it
        np.copyto(explained, shifts, where=~canvas.free[..., None])
    shifts -= explained
    if is_sketch:  # the mean colour is held, and the steps between the pieces are evened out
        shifts = blur_wrapped(shifts, _SKETCH_REACH, wrap) + blur_wrapped(explained, SOFTNESS / 2, wrap)
        shifts -= explained
    np.clip(shifts, -max_shift, max_shift, out=shifts)
    if not is_sketch:
        shifts *= copied[..., -1:]
    return np.add(shifts, copied[..., :channels], out=shifts)


def render_traced(brush: Brush, overlaps: Overlaps, control: np.ndarray, *, max_shift: float) -> np.ndarray:
    """As `render`. Only the shift of the mean colour is limited, as the shapes are the point of such a control."""
    colours = look_up_traced(overlaps, brush.colours)
    if max_shift:
        assert brush.tracer
        shifts = (control - overlaps.mean(brush.tracer.controls)) @ brush.response
        broad = blur_wrapped(shifts, SOFTNESS, overlaps.wrap)
        colours += shifts - broad + np.clip(broad, -max_shift, max_shift)
    return colours


def look_up_traced(overlaps: Overlaps, values: np.ndarray) -> np.ndarray:
    """As `look_up`, for small pieces that overlap."""
    shapes = blur_wrapped(values, GRAIN, (True, True))
    return np.asarray(overlaps.mean(shapes) + overlaps.grain(values - shapes, restored=0.25))


def look_up(canvas: Canvas, values: np.ndarray) -> np.ndarray:
    """Return `values`, which is in register with the compaction, at each origin, with seams softened."""
    height, width, channels = values.shape
    rows, columns = canvas.free.shape
    padded = padded_for_sampling(values)
    result = np.zeros((rows, columns, padded.shape[2]), np.float32)
    in_chunks(_look_up_rows, rows, max(10_000 // columns, 1), canvas, padded, (height, width), result)
    return result[..., :channels]


@kernel
def _look_up_rows(
    canvas: Canvas, padded: np.ndarray, torus: tuple[int, int], result: np.ndarray, start: int, stop: int
) -> None:
    for y in range(start, stop):
        for x in range(result.shape[1]):
            if not canvas.free[y, x]:
                continue
            at = (y * result.shape[1] + x) * result.shape[2]
            own_y, own_x = canvas.origins[y, x, 0], canvas.origins[y, x, 1]
            own_share = float32(1)
            for step_y, step_x in FOUR_NEIGHBOURS:
                from_y, from_x = continuation(canvas, y, x, step_y, step_x, torus)
                if abs(from_y - own_y) + abs(from_x - own_x) > _LEAST_SEAM and own_share > 0.5:
                    add_sample(padded, from_y, from_x, _SEAM_SHARE, result, at)
                    own_share -= float32(_SEAM_SHARE)
            add_sample(padded, own_y, own_x, own_share, result, at)
