"""How much each place of a cross-section looks like the middle of a wire."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

_FAINTEST = 1e-5, 0.008  # of the colour range: what a clear sky's clutter may count as
_CLUTTER = 2.0


class Scale(NamedTuple):
    step: int  # pixels from one sample of a section to the next
    samples: int  # across the wire

    @property
    def width(self) -> int:
        return self.step * self.samples


def reductions(sections: np.ndarray, widest: float) -> Iterator[tuple[np.ndarray, list[Scale]]]:
    """The sections with ever fewer samples across, each time with the widths that are sought in them."""
    step = 1
    while step == 1 or (2 * step <= widest and sections.shape[1] >= 8):
        yield sections, [Scale(step, samples) for samples in ((1, 2, 3) if step == 1 else (2, 3))]
        even = sections.shape[1] // 2 * 2
        sections = (sections[:, :even:2] + sections[:, 1:even:2]) / 2
        step *= 2


def offsets_of(scale: Scale, count: int, reach: int) -> np.ndarray:
    """The offset from the strip's centre of the wire's middle, for each of `count` samples of `evidence`."""
    return (np.arange(count) + scale.samples % 2 / 2) * scale.step - 0.5 - reach


def faintest_in(sections: np.ndarray) -> float:
    """The least contrast that counts. It is lower where there is little noise, as in a dim 16-bit picture."""
    return float(np.clip(2 * np.abs(np.diff(sections[::4], axis=1)).mean(), *_FAINTEST))


def evidence(sections: np.ndarray, backgrounds: np.ndarray, samples: int, faintest: float) -> np.ndarray:
    """The (stretches, ways, across) evidence in (stretches, 3, ways, across) sections of these usual colours.

    A wire differs from both its sides in the same way, which an edge does not, and from the usual colour, which the gap
    between two wires does not. It may be dark here and light there. What counts is its contrast beside the clutter.
    """
    middle = ndimage.uniform_filter1d(sections, samples, mode="nearest")
    apart = samples + 1
    padded = np.pad(middle, [(0, 0)] * 3 + [(apart, apart)], "edge")
    left, right = middle - padded[..., : -2 * apart], middle - padded[..., 2 * apart :]
    unusual = middle - backgrounds[..., None, None]
    agreement = _dot(left, right)
    longer = np.sqrt(np.maximum(_dot(left, left), _dot(right, right)))
    contrast = np.minimum(np.maximum(agreement, 0) / (longer + 1e-9), 1.5 * np.sqrt(_dot(unusual, unusual)))
    clutter = np.median(longer[:, :: max(longer.shape[1] // 3, 1)], axis=(1, 2), keepdims=True)
    return np.asarray(np.log1p(contrast / (_CLUTTER * clutter + faintest)))


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.asarray(np.einsum("scwa,scwa->swa", first, second) / 3)
