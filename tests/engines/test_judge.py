"""The judge's kernels against plain NumPy, and what must hold whatever its weights are."""

import numpy as np
import pytest
from scipy import ndimage
from support.built_scenes import oval, windows

from texcore.engines import judge, plain
from texcore.engines.judge import network
from texcore.engines.judge.clues import hear
from texcore.engines.judge.composing import composed
from texcore.imaging.priors.prior import Prior
from texcore.imaging.priors.proposals import EVIDENCE, Blocks
from texcore.imaging.priors.scenes import scene_of


def features(grey):
    return np.dstack([grey, *np.full((3, *grey.shape), 128, np.uint8)])


SCENE = scene_of(features(windows()), ~oval())
BLOCKS = Blocks.of(SCENE, ring=8)


def proposal(kind, grey):
    values = np.float32(features(grey))
    values[..., -1] = 1
    return BLOCKS.proposal(kind, Prior(values, (0, 0), 0), [])


def proposals():
    shifted = [np.roll(windows(), by, (0, 1)) for by in ((0, 0), (9, 7), (3, 14), (20, 4))]
    kinds = "repeat", "repeat", "repeat", "start"
    return [*plain.propose_membrane(SCENE, BLOCKS), *map(proposal, kinds, shifted)]


def heard(some):
    return hear(BLOCKS, some, np.array([each.pixels for each in some]))


def test_clues_measure_contrast_the_fit_in_the_ring_and_likeness():
    some = proposals()
    hearing = heard(some)
    greys, other = (np.float64(some[number].pixels[..., 0]) for number in (2, 1))
    known = BLOCKS.known[..., 3] > 0
    errors = ((greys - BLOCKS.known[..., 0]) ** 2 * known).sum(axis=(1, 2)) / known.sum(axis=(1, 2)).clip(1)
    clues = hearing.clues[:, 2, EVIDENCE:]
    np.testing.assert_allclose(clues[:, 1], np.log1p(greys.var(axis=(1, 2)) / 4) / 3, atol=1e-3)
    np.testing.assert_allclose(clues[:, 11], np.log1p(errors / 4) / 3, atol=1e-3)
    gaps = ((greys - other).reshape(-1, 4, 2, 4, 2).mean(axis=(2, 4)) ** 2).mean(axis=(1, 2))
    scales = (greys.var(axis=(1, 2)) + other.var(axis=(1, 2))) / 2 + 16
    np.testing.assert_allclose(hearing.likeness[:, 1, 2], (1 + gaps / scales) ** -2, atol=1e-3)


def test_the_network_is_what_its_matrices_say():
    clues, likeness, kinds = hearing = heard(proposals())
    neighbours = network.neighbours_of(BLOCKS)
    weights = {name: np.float64(each) for name, each in np.load(network.WEIGHTS).items()}
    state = (np.einsum("bpc,pcw->bpw", clues, weights["entries"][kinds]) + weights["entry_biases"][kinds]).clip(0)
    covers = hearing.covers[..., None]
    layers = weights["layers"], weights["overall"], weights["biases"], neighbours
    for matrix, overall, bias, numbers in zip(*layers, strict=True):
        bias = bias + (covers * state).sum(axis=0) / (covers.sum(axis=0) + 1) @ overall
        spatial, social = np.split(state, 2, axis=2)
        around = np.pad(spatial, ((0, 1), (0, 0), (0, 0)))[numbers.T]
        support = likeness @ social / (1 + likeness.sum(axis=2, keepdims=True))
        strongest = np.broadcast_to(social.max(axis=1, keepdims=True), social.shape)
        state = (state + np.concatenate([state, *around, support, strongest], axis=2) @ matrix + bias).clip(0)
    expected = state @ weights["answers"].T + weights["answer_biases"]
    np.testing.assert_allclose(network.answers(hearing, neighbours), expected, atol=2e-3)


def test_the_order_of_the_proposals_does_not_matter():
    some, order = proposals(), [0, 3, 1, 2, 4]
    first, second = (
        network.answers(heard(each), network.neighbours_of(BLOCKS)) for each in (some, [some[n] for n in order])
    )
    np.testing.assert_allclose(first[:, order], second, atol=1e-3)


def test_composing_is_a_mean_by_interpolated_shares():
    pixels = np.array([each.pixels for each in proposals()[:2]])
    pixels[0] = 140, 128, 128, 255
    pixels[1, ..., 3] = 102
    shares = np.random.default_rng(0).uniform(0.1, 1, (len(BLOCKS.corners), 3)).astype(np.float32)
    fine = ndimage.zoom(BLOCKS.on_grid(shares), (8, 8, 1), order=1, mode="grid-constant", grid_mode=True) * [1, 0.4, 1]
    expected = (140 * fine[..., 0] + windows()[BLOCKS.box] * fine[..., 1]) / (fine.sum(axis=2) + 1e-20)
    hole = oval()[BLOCKS.box]
    np.testing.assert_allclose(composed(BLOCKS, pixels, np.arange(2), shares)[..., 0][hole], expected[hole], rtol=1e-4)


@pytest.mark.parametrize("order", [(1, 2), (2, 1)])
def test_it_chooses_the_repeat_that_fits_the_ring_and_does_not_mix_in_the_other(order):
    some = proposals()
    for each, mismatch in zip(some[1:3], (-4, 0.5), strict=True):
        each.evidence[:, :3] = mismatch
    [prior] = judge.decide(judge.Case(BLOCKS, [some[n] for n in (0, *order, 4)], level=0)).priors
    values = prior.values[oval()[BLOCKS.box]]
    assert values[:, 3].mean() > 0.9
    assert np.abs(values[:, 0] / values[:, 3] - windows()[oval()]).mean() < 3
