from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from texcore.engines.wires import following
from texcore.engines.wires.ridges import Scale, evidence
from texcore.engines.wires.tracing import traces_in

SEEDS = st.integers(0, 999)


@given(SEEDS)
def test_the_best_path_is_the_best_of_all(seed):
    gains = np.random.default_rng(seed).random((4, 3, 6))
    totals = []
    for first, slopes in product(range(6), product((-1, 0, 1), repeat=4)):
        ends = first + np.cumsum((0, *slopes[1:]))
        if ends.min() >= 0 and ends.max() < 6:
            bending = following._BENDING * np.sum(np.abs(np.diff(slopes)) ** 1.5)
            totals.append(gains[range(4), np.add(slopes, 1), ends].sum() - bending)
    path = following._best_path(following._Field(Scale(1, 1), np.arange(6), gains))
    assert path.score == pytest.approx(max(totals) / 4)


def test_a_line_of_either_sign_is_evidence_and_an_edge_is_none():
    across = np.arange(41)
    profiles = np.float32([0.5 - 0.3 * (across == 20), 0.5 + 0.3 * (across == 20), 0.5 + 0.3 * (across >= 20)])
    dark, light, edge = evidence(np.tile(profiles[:, None, None], (1, 3, 1, 1)), np.full((3, 3), 0.5), 1, 0.008)[:, 0]
    assert dark.argmax() == light.argmax() == 20
    assert dark.max() == pytest.approx(light.max())
    assert edge.max() == 0


@given(st.floats(0, np.pi), st.floats(-5e-4, 5e-4), st.integers(2, 7))
def test_a_curve_is_traced_once_at_its_width_and_through_a_gap(angle, bend, width):
    rows, columns = np.indices((240, 240)) - 120.3
    along = columns * np.cos(angle) + rows * np.sin(angle)
    away = rows * np.cos(angle) - columns * np.sin(angle) - bend * along**2
    logits = np.where(np.abs(along - 30) < 8, -4, (8 * (width / 2 - np.abs(away))).clip(-5, 5))
    [trace] = traces_in(np.float32(logits), 60)
    assert len(trace.curve) > 225
    assert np.abs(ndimage.map_coordinates(away, trace.curve.T, order=1, mode="nearest")).mean() < 0.7
    assert trace.width == pytest.approx(width, abs=1.1)
