"""Writing a volume as a TIFF stack, as NPY or as an atlas of slices."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import tifffile

from ..imaging.errors import InputError
from ..imaging.volumes import slice_grid
from .atomic import replacing, require_writable
from .photo import Photo
from .pictures import FORMATS, fitted, write_photo


def require_volume_format(like: Photo, path: Path) -> None:
    if path.suffix.lower() not in (*FORMATS, ".npy"):
        raise InputError(f"cannot write {path}: end its name with .tif for a stack, .npy, or .png for an atlas.")
    require_writable(path)
    if path.suffix.lower() != ".npy":
        fitted(like, path)


def write_volume(volume: np.ndarray, like: Photo, path: Path) -> None:
    """`like` has the colours of a slice."""
    require_volume_format(like, path)
    slices = volume.reshape(*volume.shape[:3], -1)
    if path.suffix.lower() == ".npy":
        with replacing(path) as stream:
            np.save(stream, volume, allow_pickle=False)
    elif FORMATS[path.suffix.lower()] == "TIFF":
        with replacing(path) as stream, tifffile.TiffWriter(stream, bigtiff=volume.nbytes > 2**32 - 2**25) as stack:
            for pixels in slices:
                stack.write(
                    pixels if pixels.shape[2] > 1 else pixels[..., 0],
                    photometric={"grey": "minisblack", "rgb": "rgb", "cmyk": "separated", "lab": "icclab"}[like.model],
                    planarconfig="contig" if pixels.shape[2] > 1 else None,
                    extrasamples=["unassalpha"] * like.has_alpha or None,
                    iccprofile=like.icc,
                    metadata=None,
                )
    else:
        write_photo(replace(like, pixels=slice_grid(slices)), path)
