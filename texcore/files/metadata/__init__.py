"""What a file says about its picture, in the forms that several formats share. All of it stays the bytes it was."""

from dataclasses import dataclass, replace

from . import exif, photoshop, xmp
from .directories import numbers_in
from .photoshop import Resource
from .previews import THUMBNAIL, blanked, shows_picture

SRGB = (1, 13)  # as primaries and a transfer curve of ITU-T H.273
_UNSPECIFIED = 2
_LIKE_SRGB = (1, 4, 6, 13, _UNSPECIFIED)  # transfer curves that viewers do not tell apart


@dataclass(frozen=True)
class Metadata:
    icc: bytes = b""
    cicp: tuple[int, int] | None = None  # primaries and a transfer curve by their numbers, unless they are sRGB's
    dpi: tuple[float, float] | None = None
    exif: bytes = b""  # from its TIFF header on
    xmp: bytes = b""
    extended_xmp: bytes = b""  # JPEG's second packet
    iptc: bytes = b""  # where it is not among the resources
    resources: tuple[Resource, ...] = ()

    @property
    def orientation(self) -> int:
        """As EXIF numbers them."""
        numbers = numbers_in(exif.directory_of(self.exif), exif.ORIENTATION)
        return numbers[0] if numbers else xmp.orientation_of(self.xmp)

    @property
    def resources_with_iptc(self) -> tuple[Resource, ...]:
        if not self.iptc or photoshop.data_of(self.resources, photoshop.IPTC):
            return self.resources
        return (*self.resources, Resource(photoshop.IPTC, self.iptc))

    def upright(self) -> "Metadata":
        """For pixels that have been turned as it said."""
        return replace(self, exif=exif.with_numbers(self.exif, {exif.ORIENTATION: 1}), xmp=xmp.upright(self.xmp))

    def of_colours(self) -> "Metadata":
        return Metadata(self.icc, self.cicp, self.dpi)

    def without_previews(self) -> tuple["Metadata", list[str]]:
        """With nothing that shows the picture as it was; and what that took."""
        packet, dropped = xmp.without_attachments(self.xmp)
        extension, also_dropped = xmp.without_attachments(self.extended_xmp)
        resources = tuple(
            resource._replace(data=blanked(resource.data))
            for resource in self.resources
            if resource.number not in photoshop.THUMBNAILS and not shows_picture(blanked(resource.data))
        )
        rest = replace(self, exif=exif.without_previews(self.exif), iptc=blanked(self.iptc), resources=resources)
        return replace(rest, xmp=packet, extended_xmp=extension), [THUMBNAIL] * (rest != self) + dropped + also_dropped

    def resized(self, shape: tuple[int, ...]) -> tuple["Metadata", list[str]]:
        """For another canvas; and what does not hold there."""
        rows, columns = shape[:2]
        sizes = {exif.WIDTH: columns, exif.HEIGHT: rows, exif.PIXEL_WIDTH: columns, exif.PIXEL_HEIGHT: rows}
        had_paths = any(resource.number in photoshop.PATHS for resource in self.resources)
        resources = tuple(each for each in self.resources if each.number not in {*photoshop.PATHS, *photoshop.GUIDES})
        return replace(self, exif=exif.with_numbers(self.exif, sizes), resources=resources), ["the paths"] * had_paths


def cicp_of(primaries: int, transfer: int) -> tuple[int, int] | None:
    return None if primaries in (SRGB[0], _UNSPECIFIED) and transfer in _LIKE_SRGB else (primaries, transfer)
