"""Where one material lies on another: a soft edge, which rises, and shades what is beside it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...imaging.boxes import Wrap
from ...imaging.pixels import Picture, sample_of, whole_pixels
from ...imaging.pyramids import blur_wrapped
from ...imaging.wrapping import slopes_of

_SOFTNESS = 0.7  # pixels
_SHADE_REACH = 0.15  # of a stone's scale, and a pixel or two more
_SHADE = 0.35  # of the light, that is lost right at the edge
_SHADE_BY_CONTRAST = 3
_RISE = 0.8  # times that reach
_UNSEEN = 0.01


class Contact(NamedTuple):
    cover: np.ndarray  # (rows, columns) float32: of the upper material
    near: np.ndarray  # the flat indices of the pixels near its edge, and for each of those:
    shade: np.ndarray  # (count, 1): from 0 to 1
    slopes: np.ndarray  # (count, 2)

    @staticmethod
    def of(is_on_top: np.ndarray, scale: float, wrap: Wrap, *, is_drawn: bool) -> "Contact":
        """The contact of a material whose stones have this radius. One that `is_drawn` gets no new colours."""
        hard = is_on_top[..., None].astype(np.float32)
        reach = _SHADE_REACH * scale + 1.2
        cover, wide = (hard if is_drawn else blur_wrapped(hard, each, wrap) for each in (_SOFTNESS, reach))
        near = np.flatnonzero(np.abs(wide - hard) > _UNSEEN)
        shade = np.maximum(2 * wide * (1 - cover), cover * (1 - wide)).ravel()[near, None].clip(0, 1)
        slopes = slopes_of(wide[..., 0], wrap).reshape(-1, 2)[near] * np.float32(_RISE * reach)
        return Contact(cover[..., 0], near, shade, slopes)

    def lay(self, upper: Sequence[Picture], lower: Sequence[Picture]) -> None:
        """Lay each picture of a set into its fellow. The shade goes into an occlusion map, or else into the colours."""
        shaded = next((each for each in lower if each.map_name.role == "occlusion"), lower[0])
        is_on_top = self.cover > 0.5
        for top, result in zip(upper, lower, strict=True):
            flat = result.pixels.reshape(-1, result.pixels.shape[2])
            above, below = (
                result.decode(each.reshape(flat.shape).take(self.near, axis=0)) for each in (top.pixels, flat)
            )
            mixed = below + (above - below) * self.cover.ravel()[self.near, None]
            if result.crisp:
                hard = np.where(is_on_top.ravel()[self.near, None], above, below)
                mixed[:, -result.crisp :] = hard[:, -result.crisp :]
            if result is shaded:
                deepest = _deepest_shade(top) if top is upper[0] else _SHADE
                mixed[:, : min(result.colours, 3)] *= 1 - self.shade * deepest
            if result.normals:
                mixed = result.normals.with_slopes(mixed, result.normals.slopes(mixed) + self.slopes)
            np.copyto(whole_pixels(result.pixels), whole_pixels(top.pixels), where=is_on_top)
            flat[self.near] = result.encode(mixed)


def _deepest_shade(colours: Picture) -> float:
    """A material that shows little light and shade of its own is flat, and casts little."""
    light = colours.decode(sample_of(colours.pixels))[:, : colours.colours].mean(axis=1)
    return min(_SHADE, _SHADE_BY_CONTRAST * float(light.std() / (abs(light.mean()) + 1e-6)))
