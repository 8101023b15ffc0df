"""Picture files as cameras and editors make them, built with the libraries directly."""

import base64
import io
import struct
import zlib
from functools import cache

import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import tifffile
from PIL import Image, ImageCms
from support.scenes import RED, box_mask, photo

MASK = box_mask((160, 200))
THING = np.where(box_mask((160, 200), 64, 84, 22, 32)[..., None], np.uint8(RED), photo())  # within the mask
ICC = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
CREDIT = "© 2026 Exämple 例".encode()
IPTC = b"\x1c\x02\x74\x00\x08Example!"
PATH = bytes(range(52))
XMP_PREFIX = b"http://ns.adobe.com/xap/1.0/\0"


def encoded(pixels, kind="JPEG", mode=None, **options):
    image = Image.fromarray(pixels)
    (image.convert(mode) if mode else image).save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def decoded(data):
    return np.asarray(Image.open(io.BytesIO(data)))


PREVIEW = encoded(THING[::4, ::4])


def with_segments(jpeg, *segments):
    """Each is an application's number and a body."""
    added = [struct.pack(">BBH", 0xFF, 0xE0 + number, len(body) + 2) + body for number, body in segments]
    return b"".join([jpeg[:2], *added, jpeg[2:]])


def chunk(name, body):
    return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))


def with_chunks(png, *chunks):
    return b"".join([png[:33], *(chunk(*each) for each in chunks), png[33:]])


def low_png(samples, bits, kind, *chunks):
    rows = np.packbits(np.unpackbits(samples[..., None], axis=2)[..., -bits:].reshape(len(samples), -1), axis=1)
    header = struct.pack(">IIBB3x", *samples.shape[::-1], bits, kind)
    pixels = zlib.compress(np.pad(rows, ((0, 0), (1, 0))).tobytes())
    listed = [(b"IHDR", header), *chunks, (b"IDAT", pixels), (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*each) for each in listed)


def xmp(attributes=b"", elements=b""):
    return (
        b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">\n'
        b'<rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/"   dc:source="%s"%s>%s</rdf:Description>'
        b"</rdf:RDF></x:xmpmeta>" % (CREDIT, attributes, elements)
    )


XMP_WITH_THUMBNAIL = xmp(
    b' xmlns:a="http://ns.adobe.com/xap/1.0/" xmlns:g="http://ns.adobe.com/xap/1.0/g/img/"',
    b"<a:Thumbnails><rdf:Alt><rdf:li><g:image>%s</g:image></rdf:li></rdf:Alt></a:Thumbnails>"
    % base64.b64encode(PREVIEW),
)


def exif(order="<", orientation=1, note=b"a maker's note", thumbnail=b"", raw=False):
    """With a copyright line in UTF-8, as editors write it."""

    def directory(*fields, following=0):
        packed = b"".join(struct.pack(f"{order}HHI" + ("H2x" if each[1] == 3 else "I"), *each) for each in fields)
        return struct.pack(f"{order}H", len(fields)) + packed + struct.pack(f"{order}I", following)

    camera, second, credit = 50, 68, 98
    note_place = credit + len(CREDIT) + 1
    first = [(274, 3, 1, orientation), (33432, 2, len(CREDIT) + 1, credit), (34665, 4, 1, camera)]
    offsets, lengths = (273, 279) if raw else (513, 514)
    return b"".join(
        [
            (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HI", 42, 8),
            directory(*first, following=second * bool(thumbnail)),
            directory((37500, 7, len(note), note_place)),
            directory((offsets, 4, 1, note_place + len(note)), (lengths, 4, 1, len(thumbnail))),
            CREDIT + b"\0" + note + thumbnail,
        ]
    )


def resources(*listed):
    return b"".join(
        struct.pack(">4sH2xI", b"8BIM", number, len(data)) + data + bytes(len(data) % 2) for number, data in listed
    )


def tiff(pixels, **options):
    tifffile.imwrite(file := io.BytesIO(), pixels, metadata=None, **options)
    return file.getvalue()


def pages(*listed):
    """Each is a picture, or that and its options."""
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        for page in listed:
            pixels, options = page if isinstance(page, tuple) else (page, {})
            writer.write(pixels, metadata=None, **options)
    return file.getvalue()


def mipmapped(pixels, resampling=Image.Resampling.BOX, source=None):
    """A DDS whose two further levels are made from `source`."""
    data = bytearray(encoded(pixels, "DDS"))
    struct.pack_into("<I", data, 28, 3)
    image = Image.fromarray(pixels if source is None else source)
    levels = [image.resize((image.width // step, image.height // step), resampling) for step in (2, 4)]
    return bytes(data) + b"".join(level.tobytes("raw", "BGR") for level in levels)


def heic(pixels, **options):
    mode = "RGB" + "A" * (pixels.shape[2] == 4) + ";16" * (pixels.itemsize > 1)
    pillow_heif.encode(mode, pixels.shape[1::-1], pixels.tobytes(), file := io.BytesIO(), quality=90, **options)
    return file.getvalue()


def exr(channels, **header):
    planes = {name: np.ascontiguousarray(plane) for name, plane in channels.items()}
    OpenEXR.File({"type": OpenEXR.scanlineimage} | header, planes).write(file := io.BytesIO())
    return file.getvalue()


def psd(pixels, mode=3, listed=()):
    """Flat, and not compressed."""
    header = struct.pack(">4sH6xHIIHH", b"8BPS", 1, pixels.shape[2], *pixels.shape[:2], 8 * pixels.itemsize, mode)
    planes = np.moveaxis(pixels, 2, 0).astype(pixels.dtype.newbyteorder(">")).tobytes()
    return header + bytes(4) + len(resources(*listed)).to_bytes(4) + resources(*listed) + bytes(6) + planes


def layered_psd(pixels, saved=None):
    """With one layer, which has a name of its own."""
    planes = pixels if saved is None else np.dstack([pixels, saved])
    record = struct.pack(">4iH4s4sB3xI8xB3s", 0, 0, 0, 0, 0, b"8BIM", b"norm", 255, 12, 3, b"Sky")
    layers = struct.pack(">Ih", len(record) + 2, 1) + record + bytes(4)
    flat = psd(planes)
    start = len(flat) - planes.nbytes - 6
    return flat[:start] + len(layers).to_bytes(4) + layers + flat[start + 4 :]


def ultra_hdr():
    """The thing is four times as bright as white."""
    light = (THING / 255) ** 2.2 * np.where(photo() != THING, 8, 1.5)
    return bytes(imagecodecs.ultrahdr_encode(np.dstack([light, np.ones(MASK.shape)]).astype(np.float16), scale=2))


@cache
def of_every_kind():
    """By name: small files that pass through every parser."""
    small = THING[50:82, 70:110].copy()
    camera = exif(">", 6, PREVIEW, PREVIEW)
    photoshop = resources((1028, IPTC), (1036, PREVIEW), (2000, PATH))
    headers = (1, b"Exif\0\0" + camera), (1, XMP_PREFIX + XMP_WITH_THUMBNAIL), (13, b"Photoshop 3.0\0" + photoshop)
    raw_profile = b"Raw profile type exif\0\nexif\n 9\n" + exif().hex().encode()
    tags = [(700, 1, 0, xmp()), (34377, 1, 0, photoshop), (33550, 12, 3, (1, 2, 3)), (274, 3, 1, 3)]
    return {
        "described.jpg": with_segments(encoded(small), *headers),
        "restarts.jpg": encoded(small, restart_marker_blocks=2, optimize=True),
        "progressive.jpg": encoded(small, progressive=True),
        "gain.jpg": ultra_hdr(),
        "described.png": with_chunks(encoded(small[:8, :8], "PNG", icc_profile=ICC), (b"tEXt", raw_profile)),
        "palette.png": encoded(small[:8, :8], "PNG", "P", transparency=3),
        "key.png": low_png(small[:8, :8, 1] >> 4, 4, 0, (b"tRNS", b"\0\5")),
        "tags.tif": tiff(
            small[:8, :8], byteorder=">", extratags=[(*tag[:2], tag[2] or len(tag[3]), tag[3]) for tag in tags]
        ),
        "tiles.tif": tiff(small, tile=(16, 16), compression="lzw", bigtiff=True),
        "fax.tif": encoded(small, "TIFF", "1", compression="group4"),
        "a.webp": encoded(small, "WEBP", exif=exif()),
        "a.avif": encoded(small[:16, :16], "AVIF", exif=exif(orientation=6), xmp=xmp()),
        "a.heic": heic(small, exif=exif()),
        "a.jxl": bytes(imagecodecs.jpegxl_encode(small[:8, :8].copy(), usecontainer=True)),
        "a.exr": exr({"RGB": small[:8, :8].astype(np.float16), "Z": np.ones((8, 8), np.float32)}),
        "a.hdr": bytes(imagecodecs.rgbe_encode(small[:8, :8].astype(np.float32))),
        "a.psd": psd(small[:8, :8], listed=[(1028, IPTC), (1058, exif())]),
        "a.dds": encoded(small, "DDS", pixel_format="DXT5", mode="RGBA"),
        "a.gif": encoded(small[:8, :8], "GIF"),
        "a.bmp": encoded(small[:8, :8], "BMP"),
        "a.tga": encoded(small[:8, :8], "TGA", compression="tga_rle"),
    }
