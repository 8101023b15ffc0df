"""What was removed is nowhere in the output, and what describes the picture keeps its bytes."""

import base64
import hashlib
import io
import struct
import zlib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
from PIL import Image, IptcImagePlugin
from support import made_files as made
from support.made_files import (
    CREDIT,
    ICC,
    IPTC,
    PATH,
    PREVIEW,
    THING,
    XMP_PREFIX,
    encoded,
    exif,
    resources,
    with_segments,
    xmp,
)

import texcore
from texcore.cli import main
from texcore.files.pictures import read_photo

JPEG, PNG = encoded(THING), encoded(THING, "PNG")
RAW = THING[::4, ::4].tobytes()
EXIF, PHOTOSHOP = b"Exif\0\0", b"Photoshop 3.0\0"
UNHEARD_OF = xmp(b' xmlns:new="urn:new" new:Original="%s"' % base64.b64encode(PREVIEW))


def extended(extension):
    digest = hashlib.md5(extension).hexdigest().upper().encode()
    packet = xmp(b' xmlns:xmpNote="http://ns.adobe.com/xmp/note/" xmpNote:HasExtendedXMP="%s"' % digest)
    start = b"http://ns.adobe.com/xmp/extension/\0" + digest + len(extension).to_bytes(4)
    pieces = [(1, start + at.to_bytes(4) + extension[at : at + 500]) for at in range(0, len(extension), 500)]
    return with_segments(JPEG, (1, XMP_PREFIX + packet), *pieces)


def tagged(tag, data):
    return made.tiff(THING, extratags=[(tag, 7, len(data), data)])


HIDING_PLACES = {
    "EXIF thumbnail.jpg": with_segments(JPEG, (1, EXIF + exif(thumbnail=PREVIEW))),
    "raw EXIF thumbnail.jpg": with_segments(JPEG, (1, EXIF + exif(">", thumbnail=RAW, raw=True))),
    "maker's note.jpg": with_segments(JPEG, (1, EXIF + exif(note=b"Nikon\0" + PREVIEW + b"more"))),
    "disguised in a note.jpg": with_segments(JPEG, (1, EXIF + exif(note=b"\2" + PREVIEW[1:]))),
    "damaged EXIF.jpg": with_segments(JPEG, (1, EXIF + b"II*\0\xff\xff\xff\xff" + PREVIEW)),
    "XMP thumbnail.jpg": with_segments(JPEG, (1, XMP_PREFIX + made.XMP_WITH_THUMBNAIL)),
    "unknown XMP property.jpg": with_segments(JPEG, (1, XMP_PREFIX + UNHEARD_OF)),
    "extended XMP.jpg": extended(UNHEARD_OF),
    "Photoshop's thumbnail.jpg": with_segments(JPEG, (13, PHOTOSHOP + resources((1036, bytes(28) + PREVIEW)))),
    "IPTC preview.jpg": with_segments(JPEG, (13, PHOTOSHOP + resources((1028, IPTC + PREVIEW)))),
    "JFIF thumbnail.jpg": with_segments(JPEG, (0, b"JFIF\0\1\1\0\0\1\0\1\x32\x28" + RAW)),
    "JFXX.jpg": with_segments(JPEG, (0, b"JFXX\0\x10" + PREVIEW)),
    "spread over segments.jpg": with_segments(JPEG, (2, b"FPXR\0" + PREVIEW[:700]), (2, b"FPXR\0" + PREVIEW[700:])),
    "raw pixels.jpg": with_segments(JPEG, (3, RAW)),
    "credentials.jpg": with_segments(JPEG, (11, b"JP\0\1jumb" + PREVIEW)),
    "second frame.jpg": JPEG + PREVIEW,
    "trailer.jpg": JPEG + RAW,
    "EXIF.png": made.with_chunks(PNG, (b"eXIf", exif(thumbnail=PREVIEW))),
    "raw profile.png": made.with_chunks(
        PNG, (b"tEXt", b"Raw profile type exif\0\nexif\n 1\n" + (EXIF + exif(thumbnail=PREVIEW)).hex().encode())
    ),
    "text.png": made.with_chunks(PNG, (b"tEXt", b"workflow\0data:image/jpeg;base64," + base64.b64encode(PREVIEW))),
    "Fireworks layers.png": made.with_chunks(PNG, (b"mkBT", RAW)),
    "trailer.png": PNG + PREVIEW,
    "layers.tif": tagged(37724, RAW),
    "resources.tif": tagged(34377, resources((1036, PREVIEW))),
    "private tag.tif": tagged(60000, PREVIEW),
    "XMP.webp": encoded(THING, "WEBP", xmp=made.XMP_WITH_THUMBNAIL),
    "EXIF.heic": made.heic(THING, exif=exif(thumbnail=PREVIEW)),
    "EXIF.avif": encoded(THING, "AVIF", exif=exif(note=PREVIEW)),
    "thumbnail.psd": made.psd(
        THING, listed=[(1036, struct.pack(">6IHH", 1, 50, 40, 152, 6080, len(PREVIEW), 24, 1) + PREVIEW)]
    ),
}


@pytest.mark.parametrize("to", [None, "tif"])
@pytest.mark.parametrize("name", HIDING_PLACES)
def test_no_preview_survives_and_that_is_said(healed, name, to):
    traces = [PREVIEW[-60:-20], base64.b64encode(PREVIEW)[-60:-20], PREVIEW.hex().encode()[-60:-20], RAW[2700:2760]]
    assert any(trace in HIDING_PLACES[name] for trace in traces)
    data, line = healed(HIDING_PLACES[name], name.split(".")[1], to)
    assert not any(trace in data for trace in traces)
    assert "without" in line


def test_only_the_thumbnail_is_cut_from_xmp(healed):
    data, _ = healed(HIDING_PLACES["XMP thumbnail.jpg"], "jpg")
    packet = Image.open(io.BytesIO(data)).info["xmp"]
    assert packet == xmp(b' xmlns:a="http://ns.adobe.com/xap/1.0/"')


LINK = b"https://cai.example/manifests/urn-uuid-1"
DCTERMS = b' xmlns:terms="http://purl.org/dc/terms/"'
LINKED = {
    "attribute": xmp(DCTERMS + b' terms:provenance="%s"' % LINK),
    "element": xmp(DCTERMS, b"<terms:provenance>%s</terms:provenance>" % LINK),
    "resource": xmp(DCTERMS, b'<terms:provenance rdf:resource="%s"/>' % LINK),
    "default namespace": xmp(elements=b'<provenance xmlns="http://purl.org/dc/terms/">%s</provenance>' % LINK),
}
WITH_XMP = {
    "jpg": lambda packet: with_segments(JPEG, (1, XMP_PREFIX + packet)),
    "png": lambda packet: made.with_chunks(PNG, (b"iTXt", b"XML:com.adobe.xmp" + bytes(5) + packet)),
    "tif": lambda packet: tagged(700, packet),
    "webp": lambda packet: encoded(THING, "WEBP", xmp=packet),
    "avif": lambda packet: encoded(THING, "AVIF", xmp=packet),
    "heic": lambda packet: made.heic(THING, xmp=packet),
    "psd": lambda packet: made.psd(THING, listed=[(1060, packet)]),
}


@pytest.mark.parametrize(
    ("suffix", "form"), [*((suffix, "attribute") for suffix in WITH_XMP), *(("jpg", form) for form in [*LINKED][1:])]
)
def test_the_link_to_remote_credentials_goes_and_that_is_said(healed, suffix, form):
    data, line = healed(WITH_XMP[suffix](LINKED[form]), suffix)
    assert (LINK in data, CREDIT in data) == (False, True)
    assert line.endswith("without the content credentials)")


def test_an_archives_words_on_provenance_stay(healed):
    packet = xmp(DCTERMS + b' terms:provenance="Given by the family in 1931"')
    data, line = healed(WITH_XMP["jpg"](packet), "jpg")
    assert (line, packet in data) == ("Wrote out.jpg", True)


@pytest.mark.parametrize("suffix", ["heic", "avif"])
def test_embedded_credentials_go_and_that_is_said(healed, suffix):
    body = b"uuid" + bytes.fromhex("d8fec3d61b0e483c92975828877ec481") + b"\0\0\0\0manifest\0" + PREVIEW
    data, line = healed(WITH_XMP[suffix](xmp()) + (len(body) + 4).to_bytes(4) + body, suffix)
    assert PREVIEW not in data
    assert line.endswith("without the content credentials)")


def test_a_makers_note_stays_where_it_was(healed):
    data, _ = healed(HIDING_PLACES["maker's note.jpg"], "jpg")
    assert Image.open(io.BytesIO(data)).info["exif"] == EXIF + exif(note=b"Nikon\0" + bytes(len(PREVIEW)) + b"more")


def described(order):
    photoshop = PHOTOSHOP + resources((1028, IPTC), (2000, PATH))
    return with_segments(
        encoded(THING, icc_profile=ICC), (1, EXIF + exif(order)), (1, XMP_PREFIX + xmp()), (13, photoshop)
    )


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("to", ["jpg", "png", "tif", "psd", "webp", "avif", "heic", "jxl"])
def test_metadata_keeps_its_bytes_there_and_back(healed, to, order):
    holds_resources = to not in ("webp", "avif", "heic", "jxl")
    there, line = healed(described(order), "jpg", to)
    assert ("without the IPTC data and the paths" in line) != holds_resources
    back = Image.open(io.BytesIO(healed(there, to, "jpg")[0]))
    assert (back.info["xmp"], back.info["icc_profile"]) == (xmp(), ICC)
    assert back.getexif()[33432].encode("latin-1") == CREDIT
    assert back.getexif().get_ifd(34665)[37500] == b"a maker's note"
    assert to == "tif" or back.info["exif"] == EXIF + exif(order)
    if holds_resources:
        assert (IptcImagePlugin.getiptcinfo(back)[2, 116], back.info["photoshop"][2000]) == (b"Example!", PATH)


def test_a_loss_of_depth_does_not_cost_the_paths(healed):
    data, line = healed(made.psd(THING * np.uint16(257), listed=[(2000, PATH)]), "psd", "jpg")
    assert (line, PATH in data) == ("Wrote out.jpg (reduced to 8-bit integers)", True)


def test_other_programs_read_a_tiffs_metadata(healed):
    tags = tifffile.TiffFile(io.BytesIO(healed(described(">"), "jpg", "tif")[0])).pages[0].tags
    assert (tags[33432].value, tags[33723].value, tags[700].value) == (CREDIT.decode(), IPTC, xmp())


def test_comments_and_small_private_segments_are_kept(healed):
    data, line = healed(with_segments(encoded(THING, comment=CREDIT), (12, b"Ducky\0\1")), "jpg")
    assert (line, b"Ducky\0\1" in data, CREDIT in data) == ("Wrote out.jpg", True, True)
    assert healed(data, "jpg", "png")[1] == "Wrote out.png (without the comment and the maker's own data)"


def test_xmp_of_any_length_goes_into_a_jpeg_and_out_again(healed):
    long = xmp(elements=b"<dc:title>%s</dc:title>" % (b"a long story " * 9000))
    jpeg, _ = healed(encoded(THING, "WEBP", xmp=long), "webp", "jpg")
    packet = Image.open(io.BytesIO(healed(jpeg, "jpg", "png")[0])).info["xmp"]
    assert "".join(ElementTree.fromstring(packet).itertext()).count("story") == 9000
    assert b"HasExtendedXMP" not in packet


def test_a_pngs_long_text_is_read_and_kept(healed):
    text = b"workflow\0\0" + zlib.compress(b'{"a":1}' * 10**6)
    data, line = healed(made.with_chunks(PNG, (b"zTXt", text), (b"gAMA", b"\0\1\x86\xa0")), "png")
    assert (line, text in data, b"gAMA\0\1\x86\xa0" in data) == ("Wrote out.png", True, True)
    assert healed(data, "png", "jpg")[1].endswith("without the PNG's text)")


def test_a_tiffs_tags_are_kept_while_they_are_true(healed, capsys):
    tags = {33550: (12, 3, (30.0, 30.0, 0.0)), 34735: (3, 4, (1, 1, 0, 0)), 319: (5, 6, tuple(range(1, 13)))}
    source = made.tiff(THING, byteorder=">", extratags=[(tag, *rest) for tag, rest in tags.items()])
    data, line = healed(source, "tif")
    kept = tifffile.TiffFile(io.BytesIO(data)).pages[0].tags
    assert (line, [kept[tag].value for tag in tags]) == ("Wrote out.tif", [rest[2] for rest in tags.values()])
    assert healed(source, "tif", "png")[1] == "Wrote out.png (without the GeoTIFF tags)"
    assert main(["extend", "in.tif", "--margins", "9", "-o", "wide.tif"]) == 0
    assert "without the GeoTIFF tags" in capsys.readouterr().out
    assert [tag in tifffile.TiffFile("wide.tif").pages[0].tags for tag in tags] == [False, False, True]


def test_an_enlargement_keeps_the_credit_but_not_the_paths(healed, capsys):
    healed(described("<"), "jpg")
    assert main(["enlarge", "in.jpg", "--factor", "2", "--quality", "fast", "-o", "large.jpg"]) == 0
    assert "(without the paths)" in capsys.readouterr().out
    assert CREDIT in Path("large.jpg").read_bytes()


@pytest.mark.parametrize("to", ["jpg", "png", "tif", "webp", "avif", "heic", "jxl", "psd", "tga"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_up_stays_up(tmp_path, to, orientation):
    small = THING[40:88, 60:124]
    (source := tmp_path / "in.png").write_bytes(encoded(small, "PNG", exif=exif(orientation=orientation)))
    upright = texcore.load_picture(source)
    with pytest.warns() if to in ("heic", "tga") else np.errstate():
        texcore.save_picture(upright, result := tmp_path / f"out.{to}", like=source)
    assert np.abs(texcore.load_picture(result) - upright.astype(float)).mean() < 3
    if to == "avif":  # Pillow makes EXIF agree with the container's own turns
        assert Image.open(result).getexif().get(274, 1) == read_photo(result).orientation == orientation
