"""Three figures for a synthesised texture. Plain tiling wins the first two and is exposed by the third."""

import numpy as np
from harness.metrics import _features
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage
from scipy.spatial import KDTree

BLOCK = 8


def measure(output, sample):
    corners, errors = _nearest_blocks(output, sample)
    used = np.zeros(sample.shape[:2], bool)
    for y, x in np.unique(corners.reshape(-1, 2), axis=0):
        used[y : y + BLOCK, x : x + BLOCK] = True
    return {
        "statistics": statistics_distance(output, sample),
        "used": float(used.mean()),
        "verbatim": _largest_copy(corners, errors) / used.size,
    }


def statistics_distance(output, sample):
    """The relative distance between the Gram matrices of ResNet-18 features, averaged over four depths."""

    def gram(features):
        inner = features[2:-2, 2:-2].reshape(-1, features.shape[-1])  # the network's padding marks the borders
        return inner.T @ inner / len(inner)

    pairs = zip(map(gram, _features(output)), map(gram, _features(sample)), strict=True)
    return float(np.mean([np.linalg.norm(ours - theirs) / np.linalg.norm(theirs) for ours, theirs in pairs]))


def _nearest_blocks(output, sample):
    """For each block of the output, the most alike in the sample, and how unlike it is. Brightness is ignored."""

    def blocks(image, step):
        windows = sliding_window_view(image.mean(axis=2, dtype=np.float32), (BLOCK, BLOCK))[::step, ::step]
        flat = windows.reshape(-1, BLOCK * BLOCK)
        return flat - flat.mean(axis=1, keepdims=True), windows.shape[:2]

    ours, grid = blocks(output, BLOCK)
    theirs, places = blocks(sample, 1)
    axes = np.linalg.eigh(theirs.T @ theirs)[1][:, -12:]
    nearest = KDTree(theirs @ axes).query(ours @ axes, eps=0.5, workers=-1)[1]
    errors = np.linalg.norm(ours - theirs[nearest], axis=1) / (np.linalg.norm(ours, axis=1) + BLOCK)
    return np.dstack(np.unravel_index(nearest.reshape(grid), places)), errors.reshape(grid)


def _largest_copy(corners, errors):
    """In pixels: the largest connected set of blocks that are near-exact copies at one offset."""
    offsets = corners - np.dstack(np.indices(errors.shape)) * BLOCK
    labels = np.unique(offsets.reshape(-1, 2), axis=0, return_inverse=True)[1].reshape(errors.shape) + 1
    labels[errors > 0.35] = 0
    largest = 1
    counts = np.bincount(labels.ravel())
    for label in np.argsort(-counts[1:]) + 1:
        if counts[label] <= largest:
            break
        largest = max(largest, np.bincount(ndimage.label(labels == label, np.ones((3, 3)))[0].ravel())[1:].max())
    return float(largest * BLOCK * BLOCK)
