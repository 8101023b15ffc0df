"""What a layer's thumbnail tells of it."""

from typing import NamedTuple

SIDE = 128
_OPAQUE = 250
_LARGEST_STEP = 16  # between neighbouring pixels of a gradient or a vignette


class Glimpse(NamedTuple):
    pixels: bytes  # three colours and alpha, a byte each
    width: int

    @property
    def is_opaque(self) -> bool:
        return min(self.pixels[3::4], default=0) >= _OPAQUE

    @property
    def is_clear(self) -> bool:
        return not any(self.pixels[3::4])

    @property
    def is_translucent(self) -> bool:
        """Whether much of it is neither opaque nor clear."""
        alpha = self.pixels[3::4]
        return sum(0 < each < _OPAQUE for each in alpha) > len(alpha) / 4

    @property
    def is_featureless(self) -> bool:
        """Whether it has no edge, and so nothing that anyone could want removed."""
        weighted = [
            value * self.pixels[index | 3] // 255 if index % 4 < 3 else value for index, value in enumerate(self.pixels)
        ]
        row = 4 * self.width
        across = (abs(weighted[at] - weighted[at - 4]) for at in range(len(weighted)) if at % row >= 4)
        down = (abs(weighted[at] - weighted[at - row]) for at in range(row, len(weighted)))
        return all(step <= _LARGEST_STEP for steps in (across, down) for step in steps)
