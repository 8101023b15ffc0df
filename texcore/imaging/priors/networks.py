"""Small networks on named features. tests/bench/fit_priors.py fits them."""

from typing import NamedTuple

import numpy as np

NetworkFeatures = dict[str, np.ndarray]  # arrays that broadcast to one shape


class Network(NamedTuple):
    """One hidden layer of rectified units."""

    hidden: dict[str, tuple[float, ...]]  # each feature's weight in each unit
    outputs: tuple[tuple[float, ...], ...]  # each unit's weight in each output

    def predict(self, features: NetworkFeatures) -> np.ndarray:
        """The (..., outputs) float32 predictions. The feature named "constant" is always 1."""
        shape = np.broadcast_shapes(*(feature.shape for feature in features.values()))
        inputs = np.ones((len(self.hidden), *shape), np.float32)
        for row, name in zip(inputs, self.hidden, strict=True):
            row[...] = 1 if name == "constant" else features[name]
        # Unlike a matrix product, einsum gives the same bits on any number of threads.
        units = np.einsum("cu,c...->u...", np.array(list(self.hidden.values()), np.float32), inputs)
        return np.asarray(np.einsum("ou,u...->...o", np.array(self.outputs, np.float32), np.maximum(units, 0)))
