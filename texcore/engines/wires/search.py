"""The wires that a trained network sees, at a few sizes of the picture."""

from pathlib import Path

import numpy as np

from ...imaging import unet
from ...imaging.boxes import Box, moved, shape_of
from ...imaging.curves import evenly_spaced, prolonged
from ...runtime import progress
from .tracing import Trace, traces_in

_WEIGHTS = Path(__file__).with_name("weights.npz")
_USUAL_SIDE = 1100  # the longer one, at which most wires are as wide as the network knows them
_WIDEST = 12  # pixels: a broader band is unlike any wire that the network was shown
_OVERSHOOT = 4  # pixels of the reduced picture, at each end


def find_wires(read: unet.Read, window: Box, side: int, shortest: float) -> list[Trace]:
    """The curves of at least `shortest` pixels that may well be wires, in a window of a picture of this longer side."""
    from scipy.spatial import KDTree  # it is slow to import

    usual = -(-side // _USUAL_SIDE)
    steps = sorted({max(usual // 2, 1), usual, 2 * usual})
    corner = window[0].start, window[1].start
    found: list[Trace] = []
    for step in progress.steps(steps, [1 / each**2 for each in steps]):
        logits = unet.trained(_WEIGHTS).logits_in_tiles(lambda box: read(moved(box, *corner)), shape_of(window), step)
        known = KDTree(np.vstack([trace.curve for trace in found] or [np.empty((0, 2))]))
        for trace in traces_in(logits / np.float32(unet.PER_LOGIT), shortest / step):
            curve = evenly_spaced(prolonged(trace.curve, _OVERSHOOT) * step + (step - 1) / 2 + corner)
            is_new = known.query(curve, distance_upper_bound=(trace.width / 2 + 1) * step)[0] == np.inf
            if trace.width < _WIDEST and is_new.sum() > max(shortest / 2, len(curve) / 10):
                found.append(Trace(curve, trace.width * step, trace.belief, step))
    return found
