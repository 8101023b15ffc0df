"""The start of a JPEG XL codestream (ISO/IEC 18181-1), which the decoder that we have keeps to itself."""

from typing import NamedTuple

from ...runtime.errors import InputError
from ..limits import REMEDY, check_size, check_still
from ..metadata import SRGB

# A number is two bits that choose among four forms, each an offset and a count of further bits.
_SIDE = ((1, 9), (1, 13), (1, 18), (1, 30))
_PREVIEW_EIGHTHS = ((16, 0), (32, 0), (1, 5), (33, 9))
_PREVIEW_SIDE = ((1, 6), (65, 8), (321, 10), (1345, 12))
_INTEGER_BITS = ((8, 0), (10, 0), (12, 0), (1, 6))
_FLOAT_BITS = ((32, 0), (16, 0), (24, 0), (1, 6))
_EXTRA_CHANNELS = ((0, 0), (1, 0), (2, 4), (1, 12))
_SHIFT = ((0, 0), (3, 0), (4, 0), (1, 3))
_NAME_LENGTH = ((0, 0), (0, 4), (16, 5), (48, 10))
_ENUMERATION = ((0, 0), (1, 0), (2, 4), (18, 6))
_ASPECTS = (None, (1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
_ALPHA, _GREY, _D65, _CUSTOM = 0, 1, 1, 2
_LINEAR_CURVE = 8
GAMMA_2_2 = 4  # as H.273 numbers it
_AROUND_2_2 = range(4_540_000, 4_550_000)
_LONGEST = 4096  # bytes


class Header(NamedTuple):
    bits: int = 8
    is_premultiplied: bool = False
    has_preview: bool = False
    is_lossy: bool = True
    cicp: tuple[int, int] | None = SRGB  # None if only a profile describes its colours


class _Bits:
    def __init__(self, data: bytes) -> None:
        self._bits = int.from_bytes(data, "little")
        self.position = 0

    def take(self, count: int = 1) -> int:
        self._bits, taken = divmod(self._bits, 1 << count)
        self.position += count
        return taken

    def number(self, forms: tuple[tuple[int, int], ...]) -> int:
        offset, count = forms[self.take(2)]
        return offset + self.take(count)


def checked_header(codestream: bytes) -> Header:
    """Return the header, or refuse what is too large, or not one picture of grey or RGB with at most alpha."""
    return _header(_Bits(codestream[:_LONGEST]))


def labelled_srgb(codestream: bytes) -> bytes:
    """Return a linear codestream relabelled as sRGB. The last four bits read are the curve's number, less 2."""
    start = codestream[:_LONGEST]
    _header(bits := _Bits(start))
    edited = int.from_bytes(start, "little") ^ ((_LINEAR_CURVE - 2) ^ (SRGB[1] - 2)) << (bits.position - 4)
    return edited.to_bytes(len(start), "little") + codestream[_LONGEST:]


def _header(bits: _Bits) -> Header:
    bits.take(16)  # the signature
    check_size(*_size(bits))
    if bits.take():  # all is as usual
        return Header()
    has_preview = bool(bits.take()) and _has_preview(bits)
    depth = _depth(bits)
    bits.take()  # whether 16-bit buffers suffice
    extra_channels = bits.number(_EXTRA_CHANNELS)
    if extra_channels > 1:
        raise InputError(f"it has {extra_channels} channels besides its colours; {REMEDY}")
    is_premultiplied = extra_channels > 0 and _is_premultiplied(bits)
    is_lossy = bool(bits.take())
    return Header(depth, is_premultiplied, has_preview, is_lossy, _cicp(bits))


def _size(bits: _Bits) -> tuple[int, int]:
    is_small = bits.take()

    def side() -> int:
        return 8 * (1 + bits.take(5)) if is_small else bits.number(_SIDE)

    height = side()
    aspect = _ASPECTS[bits.take(3)]
    return height * aspect[0] // aspect[1] if aspect else side(), height


def _has_preview(bits: _Bits) -> bool:
    """Read the header's rarer fields, and return whether they announce a preview."""
    bits.take(3)  # the orientation, which the decoder applies
    if bits.take():
        _size(bits)
    if has_preview := bool(bits.take()):
        forms = _PREVIEW_EIGHTHS if bits.take() else _PREVIEW_SIDE
        bits.number(forms)
        if not bits.take(3):
            bits.number(forms)
    check_still(1 + bits.take())
    return has_preview


def _depth(bits: _Bits) -> int:
    if not bits.take():
        return bits.number(_INTEGER_BITS)
    depth = bits.number(_FLOAT_BITS)
    bits.take(4)
    return depth


def _is_premultiplied(bits: _Bits) -> bool:
    """Read the description of the one extra channel, and return whether it is premultiplied alpha."""
    if bits.take():
        return False
    if bits.number(_ENUMERATION) != _ALPHA:
        raise InputError(f"it has black ink, depth or a spot colour besides its colours; {REMEDY}")
    _depth(bits)
    bits.number(_SHIFT)
    bits.take(8 * bits.number(_NAME_LENGTH))
    return bool(bits.take())


def _cicp(bits: _Bits) -> tuple[int, int] | None:
    if bits.take():
        return SRGB
    has_profile = bits.take()
    space = bits.number(_ENUMERATION)
    if has_profile or space > _GREY or bits.number(_ENUMERATION) != _D65:
        return None
    primaries = SRGB[0] if space == _GREY else bits.number(_ENUMERATION)
    if primaries == _CUSTOM:
        return None
    primaries = 12 if primaries == 11 else primaries  # H.273 has two numbers for P3, and this one is with D65
    if bits.take():
        return (primaries, GAMMA_2_2) if bits.take(24) in _AROUND_2_2 else None
    return primaries, bits.number(_ENUMERATION)
