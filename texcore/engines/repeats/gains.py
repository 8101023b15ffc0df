"""A warp's gain in a block: the log of the ratio of the fill's error without the warp to its error with it.

A small network predicts it. What the eye minds more than the error does is added by rule.
"""

import numpy as np

from ...imaging.priors.networks import NetworkFeatures
from ...imaging.priors.prior import Prior
from ...imaging.priors.spreading import spread
from .blocks import BLOCK, Blocks
from .edge_support import edge_support
from .finding import Repeats
from .mismatches import mismatches_at
from .settings import Settings
from .weights import GAINS

_WIDE = 0.6  # a softness, in places, at which the whole rim counts
_SHORTEST_STEP = 0.01
_SHORT_STRIDE = 8.0  # pixels; many such steps make a comb of whatever lies between the edges
_NOISE = 20.0  # a variance over the colour lanes that counts as flat


def predicted_gains(repeats: Repeats, blocks: Blocks, edges: Prior | None, settings: Settings) -> np.ndarray:
    """The (blocks, warps, 2) float32 gains: for the detail, and for the broad shapes."""
    features = network_features(repeats, blocks, settings)
    penalty = (
        settings.step_penalty * features["steps"] * (np.exp(features["wide"]) + 2 * features["busier"])
        + settings.clone_penalty * features["busier"]
    )
    adjustment = settings.bias - penalty
    if edges:
        is_long = np.clip(_strides(repeats, blocks) / _SHORT_STRIDE - 1, 0, 1)
        support = np.maximum(edge_support(blocks, edges) - settings.least_edge_support, 0)
        adjustment += settings.edge_support_weight * is_long * support
    return blocks.smoothed(GAINS.predict(features) + adjustment[..., None])


def network_features(repeats: Repeats, blocks: Blocks, settings: Settings) -> NetworkFeatures:
    """The network's inputs, each of which broadcasts to (blocks, warps)."""
    levels = [(repeats.cells[level], repeats.fits[level]) for level in (0, -1)]
    fine, coarse = (np.log(mismatches_at(blocks.places, cells, fits, settings)) for cells, fits in levels)
    middle = repeats.cells[1], repeats.fits[1]
    wide = np.log(mismatches_at(blocks.places, *middle, settings, _WIDE))
    near = (fine + coarse) / 2

    cells, fits = middle
    softness = BLOCK / cells.frame.scale / 2
    seen_and_contrast = np.column_stack([fits.errors.T >= 0, np.log(cells.variances + _NOISE)])
    of_rim = spread(cells.places, seen_and_contrast, np.ones(seen_and_contrast.shape), blocks.places, softness)
    seen, rim_contrast = of_rim[:, :-1], of_rim[:, -1:]
    variances = blocks.smoothed(blocks.variances) + np.float32(_NOISE)
    excess = np.log(variances) - rim_contrast

    # Another warp bears a warp out if it fits the rim well itself, and brings the same from elsewhere.
    credit = blocks.means[..., -1] / (1 + np.exp(3 * near + 1))
    gaps = blocks.smoothed(blocks.gaps())
    alike = np.exp(-gaps / variances[..., None])
    others = credit[:, None, :] * (1 - np.eye(len(repeats.warps), dtype=np.float32))
    return {
        "near": near,
        "fine": fine,
        "wide": wide,
        "seen": seen,
        "rim_contrast": rim_contrast,
        "busier": np.maximum(excess, 0),
        "plainer": np.maximum(-excess, 0),
        "recoloured": np.log1p(np.einsum("bwl,bwl->bw", blocks.offsets, blocks.offsets) / variances),
        "enlarged": np.maximum(-np.log(blocks.areas), 0),
        "reduced": np.maximum(np.log(blocks.areas), 0),
        "borne_out": np.log(0.3 + np.einsum("bwv,bwv->bw", alike, others)),
        "contradicted": np.log(0.3 + np.einsum("bwv,bwv->bw", 1 - alike, others)),
        "steps": np.log(blocks.steps),
        "depth": np.log(blocks.depths())[:, None],
        "step": np.log(np.hypot(*(repeats.warps[:, :2, 2] / repeats.warps[:, 2:, 2]).T) + _SHORTEST_STEP)[None],
    }


def _strides(repeats: Repeats, blocks: Blocks) -> np.ndarray:
    """The (blocks, warps) lengths of one step, in pixels."""
    places = np.column_stack([blocks.places, np.ones(len(blocks.places))])
    moved = np.einsum("wij,bj->bwi", repeats.warps, places)
    steps = moved[..., :2] / np.maximum(moved[..., 2:], 1e-6) - blocks.places[:, None]
    return np.asarray(np.hypot(steps[..., 0], steps[..., 1]) * repeats.cells[0].frame.scale)
