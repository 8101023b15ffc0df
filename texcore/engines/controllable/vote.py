"""The E-step of texture optimisation: each pixel becomes the mean of the matched neighbourhoods that cover it."""

import numpy as np

from ...imaging.matching.features import LANES
from ...imaging.matching.neighbourhoods import Exemplar
from ...runtime.kernels import float32, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import convert, load, splat, store
from .canvas import REACH, Canvas, continuation, position_of, torus_of


def vote(canvas: Canvas, exemplar: Exemplar) -> None:
    """Average the matches, held by pixels of even row and column, in place. The others continue the nearest one."""
    rows, columns = canvas.free.shape
    in_chunks(_vote, rows, max(10_000 // columns, 1), canvas, exemplar)


@kernel
def _vote(canvas: Canvas, exemplar: Exemplar, start: int, stop: int) -> None:
    torus = torus_of(exemplar)
    _, width, pixel_bytes = exemplar.pixels.shape
    for y in range(start, stop):
        for x in range(canvas.free.shape[1]):
            if not canvas.free[y, x]:
                continue
            total = splat(float32(0), LANES)
            weights = float32(0)
            for step_y in range(-2 - (y & 1), 4, 2):
                for step_x in range(-2 - (x & 1), 4, 2):
                    if (canvas.rows[y + step_y + REACH] | canvas.columns[x + step_x + REACH]) & 1:
                        continue  # beyond an edge, off the lattice
                    from_y, from_x = continuation(canvas, y, x, step_y, step_x, torus)
                    colour = load(exemplar.pixels, position_of(from_y, from_x, width) * pixel_bytes, LANES)
                    weight = float32(1) / float32(4 + step_y * step_y + step_x * step_x)
                    total = total + convert(colour, np.float32) * splat(weight, LANES)
                    weights += weight
            mean = total / splat(weights, LANES) + splat(float32(0.5), LANES)
            store(canvas.pixels, (y * canvas.free.shape[1] + x) * pixel_bytes, convert(mean, np.uint8))
            if (y | x) & 1:
                canvas.origins[y, x, 0], canvas.origins[y, x, 1] = continuation(canvas, y, x, -(y & 1), -(x & 1), torus)
