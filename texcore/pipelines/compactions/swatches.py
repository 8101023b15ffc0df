"""From the solver's origins to a compaction's real colours."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...engines.inverse import Solution
from ...imaging.analysis.orientation import rotations_by
from ...imaging.matching.origins import rotate_step
from ...imaging.matching.source_atlas import chart, stacked
from ...imaging.pyramids import fill_smoothly
from ...imaging.warping import sampled
from ..samples import GAP, Samples
from ..set_copies import blended_together

_TORUS = (True, True)


def swatches_of(sets: Sequence[Samples], solution: Solution, screening: float) -> list[np.ndarray]:
    """Return the compaction of each of some samples that are in register with the original, with its seams blended."""
    if not solution.angles.any():
        return blended_together(sets, np.floor(solution.origins + 0.5).astype(np.int32), _TORUS, screening)
    # Blending knows only shifted copies. So each pixel gets a cell of its own, with its neighbours turned upright.
    down, across = np.indices((3, 3)) - 1
    steps = np.stack(rotate_step(down[:, None], across[:, None], solution.angles[:, None, :, None]), axis=-1)
    places = (solution.origins[:, None, :, None] + steps).reshape(3 * len(steps), -1, 2)
    middles = np.moveaxis(np.indices(solution.angles.shape, np.int32), 0, 2) * 3 + 1
    copies = blended_together([_read_at(each, places) for each in sets], middles.copy(), _TORUS, screening)
    turns = rotations_by(-solution.angles)
    return [replace(each.format, pixels=copy).turned(turns).pixels for each, copy in zip(sets, copies, strict=True)]


def _read_at(samples: Samples, places: np.ndarray) -> Samples:
    pixels, usable = samples.atlas.pixels, samples.atlas.usable
    cells = sampled(pixels if usable.all() else fill_smoothly(pixels, usable), places)
    return replace(samples, atlas=stacked([chart(cells, np.ones(cells.shape[:2], bool))], GAP))
