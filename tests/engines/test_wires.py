from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from texcore.engines.wires import following
from texcore.engines.wires.ridges import Scale, evidence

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
    dark, light, edge = evidence(np.tile(profiles[:, None, None], (1, 3, 1, 1)), np.full((3, 3), 0.5), 1)[:, 0]
    assert dark.argmax() == light.argmax() == 20
    assert dark.max() == pytest.approx(light.max())
    assert edge.max() == 0
