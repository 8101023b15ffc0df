"""Reconstruction (Wei et al. 2008, Figure 8): painting a control that is as fine as the original's own.

Such a control says where each vein and stone lies, so large pieces cannot follow it. Small ones that overlap are
matched by the control alone. Ours: what is compared is its lines and edges, its contrast, and only then its colour.
"""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image
from scipy import ndimage

from ...imaging.boxes import Wrap
from ...imaging.conversions import brightness
from ...imaging.matching.origins import rotate_step
from ...imaging.matching.pca import leading_axes
from ...imaging.pyramids import blur_wrapped, resize
from ...imaging.warping import sampled
from ...imaging.wrapping import padded_by
from ...runtime import progress
from ...runtime.threads import in_chunks
from .overlaps import Overlaps, middles_along

if TYPE_CHECKING:
    from scipy.spatial import KDTree

GRAIN = 2.0  # pixels: the deviation of the blur that parts a texture's shapes from its grain
_TORUS = (True, True)
_SPACING = 6  # pixels between pieces, at a scale of 1
_STEPS = np.argwhere(np.ones((8, 8))) / 4 - 7 / 8  # in spacings, from a piece's middle to the pixels that are compared
_STEP_WEIGHTS = np.sqrt(np.cos(np.pi / 2 * _STEPS).prod(axis=1), dtype=np.float32)
_STEP_WEIGHTS /= np.linalg.norm(_STEP_WEIGHTS)
_LEAST_CORRELATION = 0.75
_CONTRASTS = (0.45, 2.0)  # of a control that is traced, beside the compaction's
_SHARPNESS = (0.7, 1.7)  # likewise
_LEAST_SPREAD = 0.35  # of its shapes: soft brush strokes have theirs only along their edges
_RUN = 96  # pixels: longer than the edge of such a stroke
_COMPONENTS = 20
_MOST_CANDIDATES = 130_000
_QUIET = 0.001  # a contrast that is only rounding
_PAINTED = 0.002  # the most that flat paint varies
_CONTRAST_WEIGHT, _COLOUR_WEIGHT, _LIGHT_SHARE = 0.005, 0.15, 0.3
_RATIOS, _GAIN_POWER = (0.2, 1.6), 0.6  # a piece's grain follows the ratio of the contrasts, in part
_JITTER = 0.015  # of a piece's contrast: lets the seed choose among those that are about equal
_FLAT_JITTER = 0.7
_FAR, _CHOICES = 1.5, 48  # beyond so many times its contrast, a piece takes any of so many nearest


class _Traits(NamedTuple):
    """What is compared of a control, padded by twice the pieces' spacing."""

    spacing: int
    lines: np.ndarray  # (rows, columns, 1)
    colours: np.ndarray

    @staticmethod
    def of(control: np.ndarray, wrap: Wrap, spacing: int) -> "_Traits":
        light = brightness(control)
        lines = _band(light, wrap, GRAIN * spacing / _SPACING)
        colours = control - np.float32(1 - _LIGHT_SHARE) * light
        return _Traits(spacing, *(padded_by(each, 2 * spacing, wrap) for each in (lines, colours)))

    def describe(self, middles: np.ndarray, angles: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
        """Return a point to search by, and the contrast, for pieces with these (count, 2) middles."""
        y, x = middles.T + 2 * self.spacing
        down, across = np.rint(_STEPS.T * self.spacing).astype(int)
        if angles is None:
            lines = self.lines[y[:, None] + down, x[:, None] + across, 0]
        else:
            down, across = rotate_step(down, across, angles[:, None])
            lines = sampled(self.lines, np.dstack([y[:, None] + down, x[:, None] + across]))[..., 0]
        lines *= _STEP_WEIGHTS
        contrast = np.linalg.norm(lines, axis=1, keepdims=True) + np.float32(_QUIET)
        parts = lines, _CONTRAST_WEIGHT * np.log(contrast), _COLOUR_WEIGHT * self.colours[y, x]
        return np.hstack(parts), contrast[:, 0]


class _Index(NamedTuple):
    middles: np.ndarray
    contrasts: np.ndarray
    axes: np.ndarray
    tree: "KDTree"


def shows_shapes(controls: np.ndarray, colours: np.ndarray) -> bool:
    """Whether a compaction's control is fine enough to show the shapes of its texture, and not only its materials."""
    ours = _band(controls.mean(axis=2, keepdims=True), _TORUS)
    theirs = _band(blur_wrapped(colours.mean(axis=2, keepdims=True), GRAIN, _TORUS), _TORUS)
    is_correlated = abs(np.vdot(ours, theirs)) > _LEAST_CORRELATION * np.linalg.norm(ours) * np.linalg.norm(theirs)
    return bool(is_correlated and _bends(controls).all())


class Tracer:
    def __init__(self, controls: np.ndarray, usable: np.ndarray | None = None, scale: float = 1) -> None:
        """Take a compaction's control, or other soft pictures with a mask. `scale` says how much softer they are."""
        self.controls = controls
        self.spacing = round(_SPACING * scale)
        self._usable = usable
        self._bends = _bends(controls)

    def suits(self, control: np.ndarray) -> bool:
        """Whether a control is like the compaction's own: not flat or airbrushed, and without a grain of its own."""
        short, long, small = _bends(control) / self._bends
        is_as_sharp = _SHARPNESS[0] * long < short < _SHARPNESS[1] * long
        return bool(is_as_sharp and _CONTRASTS[0] < long < _CONTRASTS[1] and small > _LEAST_SPREAD * long)

    def match(
        self, control: np.ndarray, orientation: np.ndarray | None, wrap: Wrap, rng: np.random.Generator
    ) -> Overlaps:
        """Return the best piece for each place on a grid over a (rows, columns, channels) float32 control."""
        index = self._index
        traits = _Traits.of(control, wrap, self.spacing)
        rows, columns = (
            middles_along(length, wraps, self.spacing) for length, wraps in zip(control.shape, wrap, strict=False)
        )
        middles = np.stack(np.meshgrid(rows, columns, indexing="ij"), axis=2).reshape(-1, 2)
        angles = None if orientation is None else orientation[*middles.T]
        flattest = np.quantile(index.contrasts, 0.03)
        jitter = rng.standard_normal((len(middles), _COMPONENTS), np.float32)
        choices = min(_CHOICES, len(index.middles))
        picks = rng.integers(choices, size=len(middles))

        def search(start: int, stop: int) -> np.ndarray:
            points, contrasts = traits.describe(middles[start:stop], None if angles is None else angles[start:stop])
            # Where the control is flatter than any piece, the one flattest would repeat as a grid.
            spread = np.maximum(_JITTER * contrasts, _FLAT_JITTER * (flattest - contrasts))
            points = points @ index.axes + spread[:, None] * jitter[start:stop]
            distances, best = index.tree.query(points, eps=1.5)
            # So would the one nearest to a colour that the compaction lacks.
            is_far = distances > _FAR * contrasts
            near = index.tree.query(points[is_far], range(1, choices + 1), eps=1.5)[1]
            best[is_far] = near[np.arange(len(near)), picks[start:stop][is_far]]
            gains = np.clip(contrasts / index.contrasts[best], *_RATIOS) ** _GAIN_POWER
            return np.column_stack([index.middles[best], gains])

        found = np.vstack(in_chunks(search, len(middles), 1500)).astype(np.float32)
        progress.report(1)
        grid = (len(rows), len(columns))
        turns = np.zeros(grid, np.float32) if angles is None else angles.reshape(grid)
        return Overlaps(
            control.shape[:2], wrap, self.spacing, found[:, :2].reshape(*grid, 2), turns, found[:, 2].reshape(grid)
        )

    @cached_property
    def _index(self) -> _Index:
        from scipy.spatial import KDTree  # slow to import, and seldom needed

        offered = np.ones(self.controls.shape[:2], bool)
        if self._usable is not None:
            inner = ndimage.minimum_filter(self._usable, self.spacing + 1, mode="constant")
            offered = inner if inner.any() else self._usable
        places = np.flatnonzero(offered)
        places = np.random.default_rng(0).choice(places, min(len(places), _MOST_CANDIDATES), replace=False)
        middles = np.column_stack(np.unravel_index(places, offered.shape))
        points, contrasts = _Traits.of(self.controls, _TORUS, self.spacing).describe(middles, None)
        axes = leading_axes(points, _COMPONENTS)
        return _Index(middles, contrasts, axes, KDTree(points @ axes, balanced_tree=False))


def traced_share(overlaps: Overlaps, control: np.ndarray) -> np.ndarray | None:
    """Return (rows, columns, 1) weights, which are 0 where the control was painted flat. None if it nowhere was."""
    cells = control[np.ix_(*map(middles_along, overlaps.shape, overlaps.wrap, [overlaps.spacing] * 2))]
    is_painted = ndimage.morphological_gradient(cells, (3, 3, 1)).max(axis=2) < _PAINTED
    is_flat = ndimage.minimum_filter(is_painted | (overlaps.gains < 1.05 * _RATIOS[0] ** _GAIN_POWER), 5)
    if not is_flat.any():
        return None
    share = (~ndimage.maximum_filter(is_flat, 11)).astype(np.float32)
    return resize(share[..., None], overlaps.shape, Image.Resampling.BILINEAR)


def _band(light: np.ndarray, wrap: Wrap, deviation: float = GRAIN) -> np.ndarray:
    return np.asarray(light - blur_wrapped(light, deviation, wrap))


def _bends(control: np.ndarray) -> np.ndarray:
    """Return the large second differences over 2 and over 6 pixels, and the latter's small ones.

    They are of the busiest stretches of its rows and columns, so that a wide sky does not count.
    """
    run = min(min(control.shape[:2]) - 12, _RUN)
    if run <= 0:
        return np.zeros(3)
    lines = [each[:: len(each) // 48 + 1].mean(axis=2) for each in (control, control.swapaxes(0, 1))]
    windows = (sliding_window_view(each, run + 12, axis=1)[:, ::run] for each in lines)
    stretches = np.vstack([each.reshape(-1, run + 12) for each in windows])
    short, long = (
        np.abs(stretches[:, 6 - step :][:, :run] - 2 * stretches[:, 6:-6] + stretches[:, 6 + step :][:, :run])
        for step in (2, 6)
    )
    busiest = np.argsort(-np.median(long, axis=1), kind="stable")[: len(long) // 4]
    small = np.sort(long[busiest], axis=None)[: len(busiest) * run // 3 + 1].mean()
    return np.array([np.quantile(short[busiest], 0.85), np.quantile(long[busiest], 0.85), small])
