"""Reading the triangles of a Wavefront OBJ file, with their places in the texture atlas."""

import codecs
import re
import stat
from array import array
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..runtime import progress
from ..runtime.errors import InputError
from .notices import warn

MOST_BYTES = 500_000_000
MOST_TRIANGLES = 4_000_000
_LINES_PER_POLL = 20_000
_OF_NUMBERS = ("v", "vt", "f")
_MOST_NAMED = 4


class Mesh(NamedTuple):
    corners: np.ndarray  # (triangles, 3, 3) float64: x, y and z, with y upwards
    uvs: np.ndarray  # (triangles, 3, 2) float64: from the atlas's lower left, with 1 for its width and its height


def read_mesh(path: Path) -> Mesh:
    """Return the file's polygons as fans of triangles, less those without UVs or a texture if others have them."""
    positions, uvs, corners = array("d"), array("d"), array("q")
    face_count = 0
    libraries: list[str] = []
    materials: dict[str, int] = {}  # that faces with UVs have, each with its number
    material, by_triangle = "", array("q")
    for number, keyword, words in _statements(path):
        try:
            if keyword == "v":
                positions.extend(_numbers(words, 3))
            elif keyword == "vt":
                uvs.extend(_numbers([*words, "0"] if len(words) == 1 else words, 2))
            elif keyword == "f":
                face_count += 1
                if fan := _fan(words, len(positions) // 3, len(uvs) // 2):
                    corners.extend(fan)
                    by_triangle.extend([materials.setdefault(material, len(materials))] * (len(fan) // 6))
            elif keyword == "usemtl":
                material = " ".join(words)
            elif keyword == "mtllib":
                libraries += [" ".join(words), *words]  # one name with spaces, or several
        except ValueError as error:
            raise InputError(f"cannot read the mesh {path}: line {number} is broken: {error}.") from error
        if len(corners) > 6 * MOST_TRIANGLES:
            raise InputError(f"the mesh {path} has over {MOST_TRIANGLES // 10**6} million triangles; simplify it.")
    if not face_count:
        raise InputError(f"the mesh {path} has no faces; give a Wavefront OBJ file.")
    if not corners:
        raise InputError(f"the mesh {path} has no UVs; unwrap it, and export it with its texture coordinates.")
    indices = np.reshape(corners, (-1, 3, 2))
    for column, (values, name) in enumerate(((len(positions) // 3, "vertex"), (len(uvs) // 2, "UV"))):
        if (wanted := indices[..., column].max() + 1) > values:
            raise InputError(f"the mesh {path} has a broken face: it names {name} {wanted}, but there are {values}.")
    if len(materials) > 1:
        indices = indices[np.array(_in_one_atlas(list(materials), libraries, path))[np.asarray(by_triangle)]]
    return Mesh(np.reshape(positions, (-1, 3))[indices[..., 0]], np.reshape(uvs, (-1, 2))[indices[..., 1]])


def _in_one_atlas(materials: list[str], libraries: list[str], path: Path) -> list[bool]:
    """Which materials have a texture. They must all have the same, since UVs say nothing of which one they are in."""
    textures = _textures(libraries, path.parent)
    distinct = {textures.get(name) for name in materials if name} - {""}
    names = ", ".join(f"“{name[:40]}”" for name in materials[:_MOST_NAMED] if name)
    if len(distinct) != 1 or None in distinct:
        reason = (
            "with different textures" if len(distinct - {None}) > 1 else "and no MTL file that gives them one texture"
        )
        raise InputError(
            f"the mesh {path} has {len(materials)} materials ({names}) {reason}; "
            "export only the faces that use this atlas, with one material."
        )
    has_texture = [bool(textures.get(name)) for name in materials]
    if not all(has_texture):
        warn(f"the mesh {path} has materials without a texture, whose faces are left out.")
    return has_texture


def _textures(libraries: list[str], folder: Path) -> dict[str, str]:
    """Return each material's texture, from the MTL files beside the mesh. It is empty for a material of one colour."""
    textures: dict[str, str] = {}
    material = ""
    for library in dict.fromkeys(re.split(r"[/\\:]", name)[-1] for name in libraries):
        with suppress(ValueError):  # often it has not been copied along
            for _, keyword, words in _statements(folder / library):
                if keyword == "newmtl":
                    textures[material := " ".join(words)] = ""
                elif keyword.lower() == "map_kd" and material:
                    textures[material] = " ".join(words)
    return textures


def _statements(path: Path) -> Iterator[tuple[int, str, list[str]]]:
    """Yield each statement's line, keyword and words. A backslash continues numbers, but not a comment or a path."""
    begun: list[str] = []
    for number, line in enumerate(_text(path).replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        if not number % _LINES_PER_POLL:
            progress.poll()
        code = line.partition("#")[0].rstrip()
        begun += code.removesuffix("\\").split()
        if begun and not (code.endswith("\\") and begun[0] in _OF_NUMBERS):
            yield number, begun[0], begun[1:]
            begun = []
    if begun:
        yield number, begun[0], begun[1:]


def _text(path: Path) -> str:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"cannot read the mesh {path}: it is not a file.")
        if status.st_size > MOST_BYTES:
            raise InputError(f"the mesh {path} has over {MOST_BYTES // 10**6} MB; simplify it.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the mesh {path}: {error.strerror}.") from error
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_wide else "utf-8-sig", "replace")


def _numbers(words: list[str], count: int) -> list[float]:
    try:
        numbers = [float(word) for word in words[:count]]
    except ValueError:
        numbers = []
    if len(numbers) < count or not all(abs(number) < 1e30 for number in numbers):
        raise ValueError(f"it needs {count} finite numbers")
    return numbers


def _fan(words: list[str], vertices: int, uvs: int) -> list[int]:
    """The vertex and the UV, counted from 0, of each corner of a face's triangles. Nothing if it has no UVs."""
    if len(words) < 3:
        raise ValueError("a face needs three corners")
    corners = []
    for word in words:
        vertex, uv, *_ = (*word.split("/"), "")
        corners.append([_index(vertex, vertices), _index(uv, uvs) if uv else -1])
    if any(uv < 0 for _, uv in corners):
        return []
    return [index for last in range(2, len(corners)) for index in (*corners[0], *corners[last - 1], *corners[last])]


def _index(word: str, so_far: int) -> int:
    """Return a face's index counted from 0. A negative one counts back from the latest."""
    try:
        index = int(word)
    except ValueError:
        index = 0
    if not (index and -so_far <= index < 2**31):
        raise ValueError(f"a face names {word[:20]!r}, which is no vertex or UV")
    return index - 1 if index > 0 else so_far + index
