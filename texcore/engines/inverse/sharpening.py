"""Not in the paper: giving the compaction back the original's finest detail, at some cost in energy.

The z E-step takes each pixel from wherever is nearest a mean. So Z is nearly as smooth as that mean, and so would be
every texture that is made from it.
"""

import numpy as np

from ...imaging.contrast import band_contrasts, match_bands
from ...runtime.randomness import fresh_key
from .forward_m_step import match_by_coherence
from .initialisation import state_from
from .original import LIGHT
from .preprocess import Inputs
from .state import State, centred_on
from .z_e_step import origins_by_inverse_matches

_ROUNDS = 3
_PROPAGATIONS = 2
_COHERENCE_WEIGHT = 1.6  # so that neighbouring q agree, and what is copied in is larger than their cells


def sharpen(inputs: Inputs, state: State, rng: np.random.Generator) -> None:
    """Raise Z's contrast to the original's, find forward matches for that, and copy the middle of each into Z."""
    original = inputs.original
    contrasts = band_contrasts(original.pixels[..., LIGHT].astype(np.float32), original.usable)
    nearest_q, down, across = centred_on(state)
    for _ in range(_ROUNDS):
        _match_contrast(state, contrasts)

        # The forward step takes its candidates from Z's origins, which are smooth places by now. So the first step is
        # given those of random inverse matches instead. It shares the state's matches, which the others then spread.
        random_order = rng.permutation(len(inputs.middles))
        with_other_origins = state._replace(origins=origins_by_inverse_matches(inputs, state, random_order))
        match_by_coherence(inputs, with_other_origins, fresh_key(rng), coherence_weight=_COHERENCE_WEIGHT)
        for _ in range(_PROPAGATIONS):
            match_by_coherence(inputs, state, fresh_key(rng), coherence_weight=_COHERENCE_WEIGHT)

        copied = state_from(inputs, original.stepped(state.forward_matches[nearest_q], down, across), rng)
        state.pixels[...] = copied.pixels
        state.origins[...] = copied.origins


def _match_contrast(state: State, contrasts: np.ndarray) -> None:
    light = state.pixels[..., LIGHT, None].astype(np.float32)
    everywhere = np.ones((1, *light.shape), np.uint8)
    match_bands(light, planes=[(0, 1)], wrap=(True, True), contrasts=contrasts[None], weights=everywhere)
    state.pixels[..., LIGHT, None] = np.clip(light + 0.5, 0, 255)
