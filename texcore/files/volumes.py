"""Writing a volume as a TIFF stack, as NPY or as an atlas of slices."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import tifffile

from ..imaging.volume_views import slice_grid
from ..runtime.errors import InputError
from .atomic import Destination, require_writable
from .fitting import require_fit
from .formats import named_by
from .photo import Photo
from .pictures import write_photo
from .replacing import require_replaceable


def is_atlas(path: Path) -> bool:
    kind = named_by(path)
    return kind is not None and kind.name != "TIFF"


def require_volume_format(like: Photo, path: Path, shape: tuple[int, ...]) -> None:
    if not named_by(path) and path.suffix.lower() != ".npy":
        raise InputError(f"cannot write {path}: end its name with .tif for a stack, .npy, or .png for an atlas.")
    require_writable(path)
    if is_atlas(path) or not _is_stack(path):
        require_replaceable(path)
    if is_atlas(path):
        down, across, _ = slice_grid(np.empty((shape[0], 1, 1, 1))).shape
        require_fit(like, path, (down * shape[1], across * shape[2]))


def _is_stack(path: Path) -> bool:
    try:
        with tifffile.TiffFile(path) as file:
            return len(file.pages) > 1 and len({page.shape for page in file.pages}) == 1
    except Exception:  # it is missing, or no sound TIFF
        return False


def write_volume(volume: np.ndarray, like: Photo, destination: Destination) -> None:
    """Write a volume as its suffix says. `like` has the colours of a slice, and has passed `require_volume_format`."""
    path = destination.path
    slices = volume.reshape(*volume.shape[:3], -1)
    if path.suffix.lower() == ".npy":
        with destination.opened() as stream:
            np.save(stream, volume, allow_pickle=False)
    elif not is_atlas(path):
        is_big = volume.nbytes > 2**32 - 2**25
        with destination.opened() as stream, tifffile.TiffWriter(stream, bigtiff=is_big) as stack:
            for pixels in slices:
                stack.write(
                    pixels if pixels.shape[2] > 1 else pixels[..., 0],
                    photometric={"grey": "minisblack", "rgb": "rgb", "cmyk": "separated", "lab": "icclab"}[like.model],
                    planarconfig="contig" if pixels.shape[2] > 1 else None,
                    extrasamples=["unassalpha"] * like.has_alpha or None,
                    iccprofile=like.metadata.icc or None,
                    metadata=None,
                )
    else:
        write_photo(replace(like, pixels=slice_grid(slices)), destination)
