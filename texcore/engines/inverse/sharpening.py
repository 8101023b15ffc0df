"""Not in the paper: giving the compaction back the original's grain, at some cost in energy.

A pixel that is nearest a mean lacks grain just as the mean does, and a painter would see that in every stroke.
"""

import numpy as np

from ...imaging.contrast import band_contrasts, match_bands
from ...imaging.kernels import fresh_key
from .forward_m_step import match_by_coherence
from .initialisation import state_from
from .preprocess import Inputs
from .state import State, centred_on
from .z_e_step import origins_by_inverse_matches

_ROUNDS = 3
_COHERENCE_WEIGHT = 1.6


def sharpen(inputs: Inputs, state: State, rng: np.random.Generator) -> None:
    """Raise Z's contrast to the original's, find forward matches for that, and copy those in as whole pieces."""
    original = inputs.original
    contrasts = band_contrasts(original.pixels[..., 0].astype(np.float32), original.usable)
    nearest_q, down, across = centred_on(state)
    for _ in range(_ROUNDS):
        _match_contrast(state, contrasts)

        # This shares the state's matches, and differs only in the candidates that its origins offer for them.
        random_order = rng.permutation(len(inputs.middles))
        with_typical_origins = state._replace(origins=origins_by_inverse_matches(inputs, state, random_order))
        for offering in (with_typical_origins, state, state):
            match_by_coherence(inputs, offering, fresh_key(rng), coherence_weight=_COHERENCE_WEIGHT)

        copied = state_from(inputs, original.stepped(state.forward_matches[nearest_q], down, across), rng)
        state.pixels[...] = copied.pixels
        state.origins[...] = copied.origins


def _match_contrast(state: State, contrasts: np.ndarray) -> None:
    light = state.pixels[..., :1].astype(np.float32)
    everywhere = np.ones((1, *light.shape), np.uint8)
    match_bands(light, axes=(0, 1), wrap=(True, True), contrasts=contrasts[None], weights=everywhere)
    state.pixels[..., :1] = np.clip(light + 0.5, 0, 255)
