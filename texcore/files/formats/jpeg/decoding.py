"""From sequential and progressive scans to quantised coefficients (T.81, Annexes F and G).

No library with wheels for every platform gives them. A position counts bits.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....runtime.kernels import inlined, int64, kernel
from . import huffman
from .frames import LAST, Frame
from .segments import BASELINE, EXTENDED, HUFFMAN_TABLES, PROGRESSIVE, RESTART_INTERVAL, SCAN, Segment

_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_SLACK = 512  # bytes: more than a block can take, so that the end need be checked only between blocks
_FAILED = 1 << 60  # a position beyond any end
_LARGEST = 2047  # coefficient, of 8-bit samples
_MOST_SCANS = 100
_AC = 0x10  # a table's class


class _Scan(NamedTuple):
    data: np.ndarray  # without stuffing or markers
    starts: np.ndarray  # the byte at which each restart interval begins, and then the end
    interval: int  # units
    route: np.ndarray
    owners: np.ndarray
    dc_tables: np.ndarray  # one for each owner
    ac_tables: np.ndarray
    first: int  # coefficient
    last: int
    shift: int  # the lowest bit that the scan holds
    refines: bool  # it holds only that bit
    is_progressive: bool


def decode(frame: Frame, segments: Sequence[Segment]) -> np.ndarray:
    """The frame's blocks. Raises ValueError for other codings, and for any flaw that a viewer would paper over."""
    if frame.marker not in (BASELINE, EXTENDED, PROGRESSIVE):
        raise ValueError("it is not Huffman coded")
    if sum(segment.marker == SCAN for segment in segments) > _MOST_SCANS:
        raise ValueError("it has too many scans")
    blocks = frame.empty_blocks()
    tables: dict[int, bytes] = {}
    interval = 0
    for segment in segments:
        if segment.marker == HUFFMAN_TABLES:
            tables.update(huffman.stored_tables(segment.body))
        elif segment.marker == RESTART_INTERVAL:
            interval = int.from_bytes(segment.body[:2])
        elif segment.marker == SCAN:
            scan = _scan(frame, segment, tables, interval)
            if not _read_scan(scan, blocks, np.zeros(len(scan.dc_tables), np.int64)):
                raise ValueError("a scan is flawed")
    if blocks.min() < -_LARGEST or blocks.max() > _LARGEST:
        raise ValueError("a coefficient is out of range")
    return blocks


def _scan(frame: Frame, segment: Segment, tables: dict[int, bytes], interval: int) -> _Scan:
    *selectors, first, last, bits = segment.body[1:]
    if not frame.is_progressive:
        first, last, bits = 0, LAST, 0
    if not selectors or len(selectors) % 2 or not first <= last <= LAST:
        raise ValueError("a scan's header is flawed")
    identifiers = [component.identifier for component in frame.components]
    route, owners = frame.route([identifiers.index(identifier) for identifier in selectors[::2]])
    interval = interval or len(route)
    stretches = [stretch.replace(b"\xff\0", b"\xff") for stretch in _RESTART.split(segment.coded)]
    markers = bytes(marker[1] & 7 for marker in _RESTART.findall(segment.coded))
    is_in_order = markers == (bytes(range(8)) * (len(markers) // 8 + 1))[: len(markers)]
    if len(stretches) * interval < len(route) or not is_in_order or b"\xff\xff\0" in segment.coded:
        raise ValueError("a scan's markers are flawed")
    return _Scan(
        np.frombuffer(b"".join([*stretches, bytes(_SLACK)]), np.uint8),
        np.cumsum([0, *map(len, stretches)], dtype=np.int64),
        interval,
        route,
        owners,
        np.stack([_lookup(tables, numbers >> 4) for numbers in selectors[1::2]]),
        np.stack([_lookup(tables, _AC | numbers & 15) for numbers in selectors[1::2]]),
        first,
        last,
        bits & 15,
        bits > 15,
        frame.is_progressive,
    )


def _lookup(tables: dict[int, bytes], name: int) -> np.ndarray:
    """Return a named decoding table, or an empty one: a scan also names tables that it has no use for."""
    return huffman.decoding_table(tables.get(name, bytes(huffman.LONGEST_CODE)))


@kernel
def _read_scan(scan: _Scan, blocks: np.ndarray, predictions: np.ndarray) -> bool:
    position = end = empty_bands = 0
    for unit in range(len(scan.route)):
        if unit % scan.interval == 0:
            position = 8 * scan.starts[unit // scan.interval]
            end = 8 * scan.starts[unit // scan.interval + 1]
            empty_bands = 0
            predictions[:] = 0
        for column in range(len(scan.owners)):
            block = blocks[scan.route[unit, column]]
            owner = scan.owners[column]
            if scan.first == 0:
                position = _read_mean(scan, block, position, predictions, owner)
            if scan.last > 0 and position <= end:
                if scan.refines:
                    position, empty_bands = _refine_band(scan, block, position, scan.ac_tables[owner], empty_bands)
                elif empty_bands:
                    empty_bands -= 1
                else:
                    position, empty_bands = _read_band(scan, block, position, scan.ac_tables[owner])
            if position > end:
                return False
    return True


@inlined
def _bits(data: np.ndarray, position: int, count: int) -> int:
    """Return `count` bits from `position` on, at most 16."""
    byte = position >> 3
    window = int64(data[byte]) << 16 | int64(data[byte + 1]) << 8 | int64(data[byte + 2])
    return window >> (24 - (position & 7) - count) & ((1 << count) - 1)


@inlined
def _symbol(data: np.ndarray, position: int, table: np.ndarray) -> tuple[int, int]:
    """Return the next symbol, or -1 if no code fits, and the position after it."""
    entry = int64(table[_bits(data, position, huffman.LONGEST_CODE)])
    return entry & 255 if entry else -1, position + (entry >> 8)


@inlined
def _signed(data: np.ndarray, position: int, size: int) -> int:
    value = _bits(data, position, size)
    return value if 2 * value >= 1 << size else value + 1 - (1 << size)


@inlined
def _read_mean(scan: _Scan, block: np.ndarray, position: int, predictions: np.ndarray, owner: int) -> int:
    if scan.refines:
        block[0] |= _bits(scan.data, position, 1) << scan.shift
        return position + 1
    size, position = _symbol(scan.data, position, scan.dc_tables[owner])
    if not 0 <= size <= 15:
        return _FAILED
    predictions[owner] += _signed(scan.data, position, size)
    block[0] = predictions[owner] << scan.shift
    return position + size


@inlined
def _read_band(scan: _Scan, block: np.ndarray, position: int, table: np.ndarray) -> tuple[int, int]:
    """Read a block's band. Returns the position after it, and how many of the next blocks have nothing in it."""
    at = max(scan.first, 1)
    while at <= scan.last:
        symbol, position = _symbol(scan.data, position, table)
        zeros, size = symbol >> 4, symbol & 15
        if size == 0 and zeros < 15:
            extra = zeros if scan.is_progressive else 0
            return position + extra, (1 << extra) + _bits(scan.data, position, extra) - 1
        at += zeros
        if symbol < 0 or (size and at > scan.last):
            return _FAILED, 0
        if size:
            block[at] = _signed(scan.data, position, size) << scan.shift
        position += size
        at += 1
    return position, 0


@inlined
def _refine_band(scan: _Scan, block: np.ndarray, position: int, table: np.ndarray, empty_bands: int) -> tuple[int, int]:
    """Add a bit to each non-zero coefficient, and read those that become ±1. Returns what `_read_band` does."""
    step = 1 << scan.shift
    at = max(scan.first, 1)
    while at <= scan.last:
        zeros, value = LAST + 1, 0
        if not empty_bands:
            symbol, position = _symbol(scan.data, position, table)
            if symbol < 0 or symbol & 15 > 1:
                return _FAILED, 0
            if symbol & 15:
                value = step if _bits(scan.data, position, 1) else -step
                position += 1
            if value or symbol >> 4 == 15:
                zeros = symbol >> 4
            else:
                empty_bands = (1 << (symbol >> 4)) + _bits(scan.data, position, symbol >> 4)
                position += symbol >> 4
        while at <= scan.last and (block[at] or zeros):
            if block[at] == 0:
                zeros -= 1
            else:
                if _bits(scan.data, position, 1) and not block[at] & step:
                    block[at] += step if block[at] > 0 else -step
                position += 1
            at += 1
        if value and at > scan.last:
            return _FAILED, 0
        if value:
            block[at] = value
        at += 1
    return position, max(empty_bands - 1, 0)
