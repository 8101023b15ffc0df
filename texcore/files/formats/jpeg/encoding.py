"""From quantised coefficients to scans, with the Huffman tables that suit them best (T.81, Annexes F, G and K)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....runtime.kernels import inlined, int64, kernel
from ....runtime.threads import parallel_map
from . import huffman
from .frames import LAST, Frame
from .segments import HUFFMAN_TABLES, SCAN, Segment

_BANDS = ((1, 5), (6, LAST))  # of a progressive file, after the blocks' means
_MOST_INTERLEAVED = 10  # blocks in a unit
_LONGEST_EMPTY_RUN = 0x7FFF
_SIXTEEN_ZEROS = 0xF0
_TABLE_NAMES = (0x00, 0x01, 0x10, 0x11)  # for means and for bands; of each, one for the first component and one more
_FIRST_BAND_TABLE = 2
_SIZES = np.array([value.bit_length() for value in range(1 << 12)], np.uint8)


class _Scan(NamedTuple):
    route: np.ndarray
    owners: np.ndarray
    first: int  # coefficient
    last: int
    longest_empty_run: int  # of blocks that one symbol may end


class _Output(NamedTuple):
    counts: np.ndarray  # (tables, symbols)
    codes: np.ndarray  # (tables, symbols, 2)
    data: np.ndarray  # empty while the symbols are only counted
    state: np.ndarray  # the bytes written, the bits that wait, and how many those are


def encode(frame: Frame, blocks: np.ndarray) -> list[Segment]:
    """The scans with their tables. A progressive frame stays progressive."""
    each_alone = [[number] for number in range(len(frame.components))]
    can_interleave = sum(component.down * component.across for component in frame.components) <= _MOST_INTERLEAVED
    groups = [list(range(len(frame.components)))] if can_interleave else each_alone
    plan = [(group, 0, 0 if frame.is_progressive else LAST) for group in groups]
    if frame.is_progressive:
        plan += [(group, first, last) for first, last in _BANDS for group in each_alone]
    return [segment for pair in parallel_map(lambda scan: _segments(frame, blocks, *scan), plan) for segment in pair]


def _segments(frame: Frame, blocks: np.ndarray, scanned: Sequence[int], first: int, last: int) -> list[Segment]:
    scan = _Scan(*frame.route(scanned), first, last, _LONGEST_EMPTY_RUN if frame.is_progressive else 1)
    counts = np.zeros((len(_TABLE_NAMES), 256), np.int64)
    output = _Output(counts, np.zeros((*counts.shape, 2), np.int64), np.zeros(0, np.uint8), np.zeros(3, np.int64))
    _write_scan(scan, blocks, output, np.zeros(len(scanned), np.int64))

    tables = b""
    for number in np.flatnonzero(counts.any(axis=1)).tolist():
        table = huffman.best_table(counts[number])
        output.codes[number] = huffman.encoding_table(table)
        tables += bytes([_TABLE_NAMES[number]]) + table
    output = output._replace(data=np.empty(4 * counts.sum() + 1, np.uint8))  # a symbol and its value fit 32 bits
    _write_scan(scan, blocks, output, np.zeros(len(scanned), np.int64))

    header = [len(scanned)]
    for owner, number in enumerate(scanned):
        header += [frame.components[number].identifier, 0x11 if owner else 0]
    coded = output.data[: output.state[0]].tobytes().replace(b"\xff", b"\xff\0")
    return [Segment(HUFFMAN_TABLES, tables), Segment(SCAN, bytes([*header, first, last, 0]), coded)]


@kernel
def _write_scan(scan: _Scan, blocks: np.ndarray, output: _Output, predictions: np.ndarray) -> None:
    empty_run = 0
    for unit in range(len(scan.route)):
        for column in range(len(scan.owners)):
            block = blocks[scan.route[unit, column]]
            owner = scan.owners[column]
            table = min(owner, 1)
            if scan.first == 0:
                _put_value(output, table, 0, block[0] - predictions[owner])
                predictions[owner] = block[0]
            if scan.last > 0:
                empty_run = _put_band(scan, block, output, _FIRST_BAND_TABLE + table, empty_run)
    _put_empty_run(output, _FIRST_BAND_TABLE, empty_run)
    _put_bits(output, 0x7F, 7)  # fills the last byte


@inlined
def _put_band(scan: _Scan, block: np.ndarray, output: _Output, table: int, empty_run: int) -> int:
    """Write a block's band, and return the new `empty_run`, the count of blocks whose ends are not yet written."""
    zeros = 0
    for at in range(max(scan.first, 1), scan.last + 1):
        if block[at] == 0:
            zeros += 1
            continue
        empty_run = _put_empty_run(output, table, empty_run)
        for _ in range(zeros >> 4):
            _put_symbol(output, table, _SIXTEEN_ZEROS, 0, 0)
        _put_value(output, table, zeros & 15, int64(block[at]))
        zeros = 0
    empty_run += zeros > 0
    return _put_empty_run(output, table, empty_run) if empty_run == scan.longest_empty_run else empty_run


@inlined
def _put_empty_run(output: _Output, table: int, length: int) -> int:
    if length:
        extra = 0
        while length >> (extra + 1):
            extra += 1
        _put_symbol(output, table, extra << 4, length, extra)
    return 0


@inlined
def _put_value(output: _Output, table: int, zeros: int, value: int) -> None:
    size = int64(_SIZES[abs(value)])
    _put_symbol(output, table, zeros << 4 | size, value - (value < 0), size)


@inlined
def _put_symbol(output: _Output, table: int, symbol: int, bits: int, count: int) -> None:
    """Count a symbol and write its code, followed by the lowest `count` of `bits`."""
    output.counts[table, symbol] += 1
    code, length = output.codes[table, symbol, 0], output.codes[table, symbol, 1]
    _put_bits(output, code << count | bits & ((1 << count) - 1), length + count)


@inlined
def _put_bits(output: _Output, bits: int, count: int) -> None:
    if len(output.data) == 0:
        return
    written, waiting, count = output.state[0], output.state[1] << count | bits, output.state[2] + count
    while count >= 8:
        count -= 8
        output.data[written] = waiting >> count & 255
        written += 1
    output.state[0], output.state[1], output.state[2] = written, waiting & 255, count
