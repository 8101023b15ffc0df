"""How a TIFF stores its pixels, as far as writing it again keeps that."""

from typing import NamedTuple

from ...metadata.directories import Directory, Value

WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE, MASK, INKS, YCBCR, SIGNED_LAB = 0, 1, 2, 3, 4, 5, 6, 8
UNSPECIFIED, PREMULTIPLIED, STRAIGHT = 0, 1, 2  # extra samples
UNCOMPRESSED, GROUP_4, LZW, OLD_JPEG, JPEG, DEFLATE = 1, 4, 5, 6, 7, 8
FAX = (2, 3, GROUP_4)


class Layout(NamedTuple):
    photometric: int
    extra_samples: tuple[int, ...]
    compression: int = DEFLATE
    predictor: int = 1
    is_planar: bool = False
    tile: tuple[int, int] | None = None
    byte_order: str = "<"
    colour_map: Value | Directory | None = None  # with all 16 bits of each entry
    tags: Directory | None = None  # that only a TIFF can hold
