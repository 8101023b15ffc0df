"""What the name of a file or a layer says: which map it is, and of which material.

The words are those of ambientCG, Poly Haven, Substance, Unreal and Unity. The hosts read names with `PATTERN` too.
"""

import re
from typing import NamedTuple

_ = "[ _-]?"
_WORDS = {
    "colour": f"base{_}colou?r|colou?r|col|albedo{_}transparency|albedo|diffuse|diff|base{_}map|main{_}tex",
    "normal": f"(?:normals?{_}map|normals?|norm|nor|nrm)(?:{_}(?:open{_}gl|o?gl|direct{_}x|dx))?",
    "height": f"height{_}map|height|displacement|displace|disp|parallax{_}map|parallax",
    "bump": f"bump{_}map|bump",  # a height, or in Unity a normal map
    "roughness": "roughness|rough|rgh",
    "occlusion": f"ambient{_}occlusion|mixed{_}ao|occlusion{_}map|occlusion|occ|ao",
    "metalness": "metall?ness|metallic|metal",
    "opacity": "opacity|alpha",
    "gloss": "glossiness|gloss|smoothness",
    "specular": f"specular{_}level|specular|spec{_}ior|spec",
    "emission": "emission|emissive",
    "translucency": "translucency|translucent|transmission|scattering",
    "anisotropy": f"anisotropy{_}(?:strength|rotation)",
    "packed": f"arm|orm|rma|mra|occlusion{_}roughness{_}metallic|metallic{_}(?:roughness|smoothness|gloss{_}map|gloss)"
    f"|specular{_}smoothness|rough{_}ao|mask{_}map",
}
# Unreal's, which count only after its prefix: a photo may well be called roll_d.
_LETTERS = {"colour": "d|bc", "normal": "n", "height": "h", "roughness": "r", "metalness": "m", "occlusion": "o"}
_LETTERS |= {"opacity": "a", "emission": "e", "specular": "s"}


def _group(role: str) -> str:
    return f"(?P<{role}>{_WORDS[role]}" + (f"|(?(unreal)(?:{_LETTERS[role]})|(?!)))" if role in _LETTERS else ")")


# It fits any name. The stem ends where a word follows, or else where only a size and a file's ending do.
PATTERN = (
    r"(?is)(?=(?P<unreal>t_))?(?P<stem>.*?)"
    rf"(?:(?:^|[ _.-]+|(?-i:(?<=[a-z0-9])(?=[A-Z])))(?P<word>{'|'.join(map(_group, _WORDS))}))?"
    r"(?P<size>[ _.-](?:\d+k|\d{3,4}x\d{3,4}|256|512|1024|2048|4096|8192))?"
    r"(?:\.(?:png|jpe?g|tiff?|tga|exr|webp|bmp|dds|hdr|psd|avif|jxl))?(?: #\d+)?$"
)


class MapName(NamedTuple):
    material: str  # the same for all of a set
    role: str = ""  # empty if the name has no such word
    word: str = ""  # as it was written

    @staticmethod
    def of(name: str) -> "MapName":
        found = _parsed(name)
        return MapName(found["stem"].casefold(), next(filter(found.group, _WORDS), ""), found["word"] or "")

    @property
    def is_map(self) -> bool:
        return self.role not in ("", "colour")

    @property
    def is_directx(self) -> bool | None:
        """Of a normal map, or None if the name does not say."""
        word = self.word.casefold()
        return True if word.endswith("x") else False if word.endswith("gl") else None


def name_of_map(colours_name: str, word: str) -> str:
    """The name, without a file's ending, that puts a new map into one set with the colours."""
    if MapName.of(colours_name).is_map:  # with its word replaced, that might be the very same name
        return f"{colours_name}_{word}"
    found = _parsed(colours_name)
    return "_".join(filter(None, [found["stem"], word])) + (found["size"] or "")


def _parsed(name: str) -> re.Match[str]:
    found = re.match(PATTERN, name)
    assert found
    return found
