"""PNG, JPEG and WebP through Pillow, with imagecodecs for the 16-bit PNG that Pillow would cut to 8."""

import io
import struct
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import imagecodecs
import numpy as np
from PIL import Image, JpegImagePlugin, PngImagePlugin

from ..imaging.errors import InputError
from .photo import Model, Photo, check_size, palette_indices

_MODELS: dict[str, Model] = {"L": "grey", "LA": "grey", "RGB": "rgb", "RGBA": "rgb", "CMYK": "cmyk"}
_PNG_HEADER = 33  # bytes: the signature and the IHDR chunk
_PNG_COLOUR_CHUNKS = (b"gAMA", b"cHRM", b"sRGB", b"cICP")


def read(path: Path) -> Photo:
    with Image.open(path, formats=("PNG", "JPEG", "WEBP", "BMP", "GIF")) as image:
        check_size(*image.size)
        kind = "JPEG" if image.format == "MPO" else str(image.format)
        if kind != "JPEG" and getattr(image, "n_frames", 1) > 1:
            raise InputError("it is an animation; save the frame that you want as a file of its own.")
        native = _native_settings(image, kind, path)
        image.load()
        photo = _deep_png(path) if native.pop("deep", False) else _pixels(image)
        xmp = image.info.get("xmp")
        exif = _readable_exif(image)
        return replace(
            photo,
            icc=image.info.get("icc_profile"),
            exif=exif,
            dpi=image.info.get("dpi"),
            format=kind,
            xmp=xmp.encode() if isinstance(xmp, str) else xmp,
            native=native,
        )


def _readable_exif(image: Image.Image) -> Image.Exif:
    """Writing it again leaves out the thumbnail, which would still show what was removed."""
    try:
        exif = image.getexif()
        exif.tobytes()
    except (SyntaxError, ValueError, TypeError, OSError, struct.error):
        return Image.Exif()  # damaged metadata must not cost the picture
    return exif


def _pixels(image: Image.Image) -> Photo:
    palette = None
    if image.mode == "1":
        image = image.convert("L")
        palette = np.array([[0], [255]], np.uint8)
    elif image.mode == "P":
        mode = "RGBA" if image.has_transparency_data else "RGB"
        entries = image.crop((0, 0, len(image.getpalette() or ()) // 3, 1))
        entries.putdata(range(entries.width))
        image = image.convert(mode)
        palette = np.asarray(entries.convert(mode))[0]
    elif image.mode not in _MODELS or "transparency" in image.info:
        image = image.convert("LA" if image.mode == "L" else "RGBA" if image.has_transparency_data else "RGB")
    return Photo(np.atleast_3d(np.asarray(image)), _MODELS[image.mode], image.mode.endswith("A"), palette=palette)


def _deep_png(path: Path) -> Photo:
    pixels = np.atleast_3d(imagecodecs.png_decode(path.read_bytes()))
    return Photo(pixels, "rgb" if pixels.shape[2] > 2 else "grey", pixels.shape[2] in (2, 4))


def _native_settings(image: Any, kind: str, path: Path) -> dict[str, Any]:
    if kind == "JPEG":  # the same tables change the untouched parts least
        return {
            "qtables": image.quantization,
            "subsampling": JpegImagePlugin.get_sampling(image),
            "progressive": "progressive" in image.info,
            "comment": image.info.get("comment", b""),
        }
    if kind == "WEBP":
        return {"lossless": all(name != b"VP8 " for name, _ in _chunks(path.read_bytes(), "RIFF"))}
    if kind != "PNG":
        return {}
    data = path.read_bytes()
    info = PngImagePlugin.PngInfo()
    for name, body in _chunks(data, "PNG"):
        if name in _PNG_COLOUR_CHUNKS:
            info.add(name, body)
    for key, text in image.text.items():
        if key != "XML:com.adobe.xmp" and not key.startswith("Raw profile type"):
            info.add_text(key, text)
    return {"pnginfo": info, "deep": data[24] == 16}


def _chunks(data: bytes, container: str) -> list[tuple[bytes, bytes]]:
    chunks = []
    at = 8 if container == "PNG" else 12
    while at + 8 <= len(data):
        if container == "PNG":
            length, name = struct.unpack_from(">I4s", data, at)
        else:
            name, length = struct.unpack_from("<4sI", data, at)
        chunks.append((name, data[at + 8 : at + 8 + length] if name in _PNG_COLOUR_CHUNKS else b""))
        at += 8 + length + (4 if container == "PNG" else length % 2)
    return chunks


def write(photo: Photo, stream: IO[bytes], kind: str) -> None:
    options = _options(photo, kind)
    pixels = photo.pixels
    if pixels.dtype == np.uint16:
        # Pillow writes the metadata for a stand-in; its chunks then go before the real pixels.
        stand_in = io.BytesIO()
        Image.new("L", (1, 1)).save(stand_in, "PNG", **options)
        chunks = stand_in.getvalue()
        deep = bytes(imagecodecs.png_encode(np.ascontiguousarray(pixels if pixels.shape[2] > 1 else pixels[..., 0])))
        stream.write(deep[:_PNG_HEADER] + chunks[_PNG_HEADER : chunks.rindex(b"IDAT") - 4] + deep[_PNG_HEADER:])
        return
    if photo.palette is not None and kind == "PNG":
        image = Image.fromarray(palette_indices(pixels, photo.palette))
        if photo.model == "grey":
            image = Image.fromarray(np.asarray(image) != 0)
        else:
            image.putpalette(photo.palette.tobytes(), "RGBA" if photo.has_alpha else "RGB")
    else:
        mode = {"grey": "L", "rgb": "RGB", "cmyk": "CMYK"}[photo.model] + "A" * photo.has_alpha
        image = Image.frombytes(mode, pixels.shape[1::-1], pixels.tobytes())
    image.save(stream, kind, **options)


def _options(photo: Photo, kind: str) -> dict[str, Any]:
    metadata = {
        "icc_profile": photo.icc,
        "exif": photo.exif and photo.exif.tobytes(),
        "xmp": photo.xmp,
        "dpi": photo.dpi,
    }
    options: dict[str, Any] = {key: value for key, value in metadata.items() if value}
    if kind == photo.format:
        options |= photo.native
    elif kind == "JPEG":
        options |= {"quality": 95, "subsampling": 0}
    if kind == "WEBP":
        options = {"lossless": photo.format != "JPEG", "exact": True} | options
        options["quality"] = 50 if options["lossless"] else 95  # without loss, this is only the effort spent
    if kind == "PNG":
        info = PngImagePlugin.PngInfo()
        info.chunks = list(options.get("pnginfo", info).chunks)
        if photo.xmp:
            info.add_itxt("XML:com.adobe.xmp", photo.xmp.decode(errors="replace"))
        options |= {"pnginfo": info, "compress_level": 3}
    return options
