import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from texcore.imaging.blending.canvases import blend_canvas


@pytest.mark.parametrize("wrap", [(False, False), (True, True)])
@pytest.mark.parametrize(("shape", "channels"), [((21, 300), 3), ((30, 17), 9)])
def test_a_blended_canvas_solves_the_screened_poisson_equation(shape, channels, wrap):
    rng = np.random.default_rng(0)
    source = rng.random((60, 340, channels), np.float32)
    shifts = rng.integers(1, 25, (3, 30, 2)).repeat(10, axis=0).repeat(10, axis=1)[: shape[0], : shape[1]]
    origins = (np.moveaxis(np.indices(shape), 0, 2) + shifts).astype(np.int32)
    result = np.empty((*shape, channels), np.float32)
    blend_canvas(source, np.ones((60, 340), bool), origins, wrap, 0.1, result.__setitem__)

    numbers, places = np.arange(np.prod(shape)).reshape(shape), origins.reshape(-1, 2)
    copied = source[*places.T]
    matrix, pull = 0.1 * sparse.identity(numbers.size), 0.1 * copied
    for axis, step in enumerate(np.eye(2, dtype=int)):
        inner = range(shape[axis] - (not wrap[axis]))
        here, there = (each.take(inner, axis).ravel() for each in (numbers, np.roll(numbers, -1, axis)))
        wanted = (
            source[*(places[here] + step).T] - copied[here] + copied[there] - source[*(places[there] - step).T]
        ) / 2
        identity = sparse.identity(numbers.size, format="csr")
        differences = identity[there] - identity[here]
        matrix, pull = matrix + differences.T @ differences, pull + differences.T @ wanted
    np.testing.assert_allclose(result.reshape(-1, channels), spsolve(matrix.tocsc(), pull), atol=0.02)
