"""Damaging a JSON value or a picture file, for fuzzing."""

import warnings
import zlib

from hypothesis import strategies as st

import texcore

_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=5), inner, max_size=2),
    max_leaves=5,
)


def _places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _places_in(value[key])


def damage(value, data):
    """Middling numbers are left out: as sizes they are valid, and only slow."""
    places = list(_places_in(value))
    container, key = places[data.draw(st.integers(0, len(places) - 1))]
    container[key] = data.draw(_JSON.filter(lambda new: type(new) is not int or not 300 < new < 2**25))


def damaged_file(data, rng):
    """Mostly near its start, where the headers are."""
    data = bytearray(data)
    for _ in range(rng.integers(1, 4)):
        at = int(len(data) * rng.random() ** rng.choice([1, 3]))
        length = int(rng.choice([1, 1, 2, 4]))
        news = [rng.bytes(length), bytes(length), b"\xff" * length, bytes([rng.integers(9)]) * length, b"", None]
        new = news[rng.choice(len(news), p=[0.4, 0.15, 0.15, 0.2, 0.05, 0.05])]
        data[at : at + length if new is not None else None] = new or b""
    at = 8
    while data.startswith(b"\x89PNG") and (end := at + 8 + int.from_bytes(data[at : at + 4])) + 4 <= len(data):
        data[end : end + 4] = zlib.crc32(data[at + 4 : end]).to_bytes(4)  # or no parser would see the damage
        at = end + 4
    return bytes(data)


def read_and_write(path, suffixes=(".tif",)):
    """The error's text, if there is one. The picture is changed, and saved in its own format and in others."""
    try:
        with warnings.catch_warnings(action="ignore"):
            pixels = texcore.load_picture(path)
            pixels[:4, :4] = pixels[-1, -1]
            for suffix in (path.suffix, *suffixes):
                texcore.save_picture(pixels, path.with_name(f"saved{suffix}"), like=path)
    except texcore.InputError as error:
        return str(error)
    return ""
