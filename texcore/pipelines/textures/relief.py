"""A texture read as stones and the joints between them. Its light is float32 (rows, columns, 1)."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.boxes import Wrap, middle
from ...imaging.pyramids import blur, blur_wrapped

JOINT_DEPTH = 0.55  # deviations below the median height
_MEASURED_SIDE = 512
_BLURS = (1.5, 2.2, 3.3, 5.0, 7.5, 11.0)  # pixels: of which one takes away most of a texture's contrast
_MOST_CONTRAST = 0.7
_LIGHT_JOINTS = 0.25  # how far the mean lies above the median, in deviations, if the thin features are the light ones
_SCALES = (1.5, 22.0)


class Relief(NamedTuple):
    scale: float  # pixels: about the radius of a stone
    sign: int  # of the light as a height: -1 if the joints are light, as mortar is

    @staticmethod
    def of(light: np.ndarray, usable: np.ndarray, *, is_height: bool = False) -> "Relief":
        light = np.ascontiguousarray(middle(np.where(usable[..., None], light, light[usable].mean()), _MEASURED_SIDE))
        details = [light - blur(light, deviation) for deviation in _BLURS]
        number = [detail.var() >= _MOST_CONTRAST * details[-1].var() for detail in details].index(True)
        has_light_joints = details[number].mean() - np.median(details[number]) > _LIGHT_JOINTS * details[number].std()
        # Joints are thin, and say less of the stones' size than the distance between them does.
        relief = Relief(_BLURS[number], -1 if has_light_joints and not is_height else 1)
        depths = ndimage.distance_transform_edt(np.pad(relief.heights(light, (False, False)) > -JOINT_DEPTH, 1))
        return relief._replace(scale=float(np.clip(np.percentile(depths, 90), *_SCALES)))

    def heights(self, light: np.ndarray, wrap: Wrap) -> np.ndarray:
        """Return (rows, columns) heights, in deviations from their median."""
        detail = blur_wrapped(light, self.scale / 8 + 0.3, wrap) - blur_wrapped(light, 1.5 * self.scale, wrap)
        some = detail[::3, ::3]
        return np.asarray((detail[..., 0] - np.median(some)) * np.float32(self.sign / (some.std() + 1e-6)))
