"""What a file says about its picture, in the forms that several formats share. All of it stays the bytes it was."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from . import exif, photoshop, xmp
from .directories import numbers_in
from .photoshop import Resource
from .previews import FURTHER_PICTURES, THUMBNAIL, blanked, shows_picture

SRGB = (1, 13)  # as primaries and a transfer curve of ITU-T H.273
UNSPECIFIED = 2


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
    implied_icc: bytes = b""  # for other formats: a profile that says what the file's own gamma or primaries say

    @property
    def orientation(self) -> int:
        """The way round that the picture is stored, as EXIF numbers it."""
        numbers = numbers_in(exif.directory_of(self.exif), exif.ORIENTATION)
        return numbers[0] if numbers else xmp.orientation_of(self.xmp)

    @property
    def named_space(self) -> tuple[int, int]:
        """The primaries and curve for a format that always names them. Some viewers believe those before a profile."""
        return self.cicp or ((UNSPECIFIED, UNSPECIFIED) if self.icc else SRGB)

    @property
    def resources_with_iptc(self) -> tuple[Resource, ...]:
        if not self.iptc or photoshop.data_of(self.resources, photoshop.IPTC):
            return self.resources
        return (*self.resources, Resource(photoshop.IPTC, self.iptc))

    def upright(self) -> "Metadata":
        """Return the metadata for pixels that have been turned as it said."""
        return replace(self, exif=exif.with_numbers(self.exif, {exif.ORIENTATION: 1}), xmp=xmp.upright(self.xmp))

    def of_colours(self) -> "Metadata":
        return Metadata(self.icc, self.cicp, self.dpi, implied_icc=self.implied_icc)

    def in_space_of(self, other: "Metadata") -> "Metadata":
        return replace(self, icc=other.icc, cicp=other.cicp, implied_icc=other.implied_icc)

    def without_previews(self) -> tuple["Metadata", list[str]]:
        """Return the metadata with nothing that shows the picture as it was, and the names of what was dropped."""
        packet, dropped = xmp.without_attachments(self.xmp)
        extension, also_dropped = xmp.without_attachments(self.extended_xmp)
        dropped += also_dropped

        def cleaned(data: bytes, without_previews: Callable[[bytes], bytes] = blanked) -> bytes:
            data, names = xmp.with_attachments_blanked(data)  # some programs put a second packet there
            rest = without_previews(data)
            dropped.extend(names + [THUMBNAIL] * (rest != data))
            return rest

        resources = []
        for resource in self.resources:
            if resource.number in photoshop.THUMBNAILS:
                dropped.append(THUMBNAIL)
            elif resource.number == photoshop.EXIF:
                resources.append(resource._replace(data=cleaned(resource.data, exif.without_previews)))
            elif shows_picture(data := cleaned(resource.data)):
                dropped.append(FURTHER_PICTURES)
            else:
                resources.append(resource._replace(data=data))
        rest = replace(self, exif=cleaned(self.exif, exif.without_previews), iptc=cleaned(self.iptc))
        return replace(rest, xmp=packet, extended_xmp=extension, resources=tuple(resources)), dropped

    def resized(self, shape: tuple[int, ...]) -> tuple["Metadata", list[str]]:
        """Return the metadata for another canvas, and the names of what does not hold there."""
        rows, columns = shape[:2]
        sizes = {exif.WIDTH: columns, exif.HEIGHT: rows, exif.PIXEL_WIDTH: columns, exif.PIXEL_HEIGHT: rows}
        had_paths = any(resource.number in photoshop.PATHS for resource in self.resources)
        resources = tuple(each for each in self.resources if each.number not in {*photoshop.PATHS, *photoshop.GUIDES})
        return replace(self, exif=exif.with_numbers(self.exif, sizes), resources=resources), ["the paths"] * had_paths


def cicp_of(primaries: int, transfer: int, icc: bytes = b"") -> tuple[int, int] | None:
    """Return the pair, or None for sRGB. Beside a profile, sRGB's primaries are only an encoder's default."""
    is_default = primaries in (SRGB[0], UNSPECIFIED) and (icc or transfer in (SRGB[1], UNSPECIFIED))
    return None if is_default else (primaries, transfer)
