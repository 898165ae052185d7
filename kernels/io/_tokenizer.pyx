"""The one number parser behind every bulk text format.

A block is whole lines of UTF-8, each ended by a line feed, so no loop needs to test for the end of
the buffer inside a line. Threads parse separate runs of lines; the earliest fault is reported.
"""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport isfinite
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.stdlib cimport strtod
from libc.string cimport memmove

from kernels.native.arrays cimport float64s, int64s, uint8s
from kernels.native.machine cimport share_start, team_for

cpdef enum Fault:
    NO_FAULT = 0
    MISSING_FIELD = 1
    EXTRA_FIELD = 2
    NOT_AN_INTEGER = 3
    NOT_A_NUMBER = 4
    OUT_OF_RANGE = 5

cdef enum:
    NEWLINE = 10
    MAX_PIECES = 64


cdef struct Piece:
    const uint8_t* cursor  # after a fault, the start of the offending field
    const uint8_t* end
    int64_t n_lines
    int64_t first_row, n_rows
    int64_t first_value, n_values
    Fault fault
    int field


cdef struct Table:
    uint8_t delimiter
    bint allow_extra_fields, allow_padding
    int64_t lowest
    int64_t highest[2]
    int64_t* ends[2]
    double* weights


class TokenError(Exception):
    """Arguments: the fault, the offset of its field in the block, and that field's index."""


cdef inline bint _is_blank(uint8_t char_) noexcept nogil:
    return char_ == c" " or char_ == c"\t"


cdef inline bint _is_digit(uint8_t char_) noexcept nogil:
    return <uint8_t>(char_ - c"0") < 10


cdef inline bint _ends_field(uint8_t char_, uint8_t delimiter) noexcept nogil:
    return char_ == NEWLINE or char_ == delimiter or _is_blank(char_)


cdef inline bint _starts_comment(uint8_t char_) noexcept nogil:
    return char_ == c"#" or char_ == c"%"


cdef inline const uint8_t* _skip_blanks(const uint8_t* at) noexcept nogil:
    while _is_blank(at[0]):
        at += 1
    return at


cdef inline const uint8_t* _next_line(const uint8_t* at) noexcept nogil:
    while at[0] != NEWLINE:
        at += 1
    return at + 1


cdef inline const uint8_t* _next_field(const uint8_t* at, uint8_t delimiter) noexcept nogil:
    at = _skip_blanks(at)
    return _skip_blanks(at + 1) if at[0] == delimiter else at


cdef inline const uint8_t* _read_integer(
    const uint8_t* at, uint8_t delimiter, bint allow_padding, int64_t* result
) noexcept nogil:
    """Read `-12` or `12.0` and return its end, or NULL. `007` needs `allow_padding`."""
    cdef bint negative = at[0] == c"-"
    cdef const uint8_t* first = at + negative
    cdef uint64_t value = 0
    at = first
    while _is_digit(at[0]):
        value = value * 10 + (at[0] - c"0")
        at += 1
    if at == first or at - first > 19 or value > <uint64_t>INT64_MAX:
        return NULL
    if first[0] == c"0" and at - first > 1 and not allow_padding:
        return NULL
    if at[0] == c".":
        at += 1
        while at[0] == c"0":
            at += 1
    result[0] = -<int64_t>value if negative else <int64_t>value
    return at if _ends_field(at[0], delimiter) else NULL


cdef inline const uint8_t* _read_real(
    const uint8_t* at, uint8_t delimiter, double* result
) noexcept nogil:
    cdef bint negative = at[0] == c"-"
    cdef const uint8_t* end = at + negative
    cdef double digits = 0, scale = 1
    cdef int n_digits = 0
    cdef bint in_fraction = False
    while n_digits <= 15 and (_is_digit(end[0]) or (end[0] == c"." and not in_fraction)):
        if end[0] == c".":
            in_fraction = True
        else:
            digits = digits * 10 + (end[0] - c"0")
            scale *= 10 if in_fraction else 1
            n_digits += 1
        end += 1
    # Up to 15 digits are exact in a double, so one division rounds as strtod would.
    if 0 < n_digits <= 15 and _ends_field(end[0], delimiter):
        result[0] = (-digits if negative else digits) / scale
        return end
    if at[0] <= c" ":  # strtod would skip control characters, and the line's end with them
        return NULL
    result[0] = strtod(<const char*>at, <char**>&end)
    return end if end > at and _ends_field(end[0], delimiter) and isfinite(result[0]) else NULL


cdef inline Fault _fail(Piece* piece, Fault fault, const uint8_t* at, int field) noexcept nogil:
    cdef bint is_absent = at[0] == NEWLINE or _starts_comment(at[0])
    piece.cursor, piece.field = at, field
    return MISSING_FIELD if is_absent else fault


cdef int _split(block, Piece* pieces, int threads) except -1:
    """Cut the block into runs of whole lines, count the lines of each and return how many runs."""
    if not block.endswith(b"\n"):
        raise ValueError("a block ends with a line feed")
    cdef const uint8_t* text = uint8s(block)
    cdef int64_t size = len(block), n_lines = 0
    cdef int i, n_pieces = min(MAX_PIECES, team_for(size // 8, threads))
    for i in range(n_pieces):
        pieces[i].cursor = pieces[i - 1].end if i else text
        pieces[i].end = _next_line(text + share_start(size, i + 1, n_pieces) - 1)
    for i in prange(n_pieces, num_threads=n_pieces, nogil=True):
        pieces[i].n_lines = _count_lines(pieces[i].cursor, pieces[i].end - pieces[i].cursor)
    for i in range(n_pieces):
        pieces[i].first_row = n_lines
        # Every value takes at least two bytes with its separator.
        pieces[i].first_value = (pieces[i].cursor - text) // 2
        n_lines += pieces[i].n_lines
    return n_pieces


cdef int64_t _count_lines(const uint8_t* text, int64_t size) noexcept nogil:
    cdef int64_t start, i, total = 0
    cdef uint8_t in_run  # byte-wide sums vectorise sixteen to an instruction
    for start in range(0, size, 240):
        in_run = 0
        for i in range(start, min(start + 240, size)):
            in_run += text[i] == NEWLINE
        total += in_run
    return total


cdef _raise_first_fault(block, const Piece* pieces, int n_pieces):
    cdef int i
    for i in range(n_pieces):
        if pieces[i].fault != NO_FAULT:
            raise TokenError(pieces[i].fault, pieces[i].cursor - uint8s(block), pieces[i].field)


cdef _close_gaps(array, const Piece* pieces, int n_pieces, bint by_value):
    """Join the pieces' outputs, which are eight bytes an item, and return the part in use."""
    cdef int64_t* items = int64s(array.view(np.int64))
    cdef int64_t start, count, total = 0
    cdef int i
    for i in range(n_pieces):
        start = pieces[i].first_value if by_value else pieces[i].first_row
        count = pieces[i].n_values if by_value else pieces[i].n_rows
        if start != total:
            memmove(items + total, items + start, count * sizeof(int64_t))
        total += count
    return array[:total]


def scan_table(block, layout, int threads):
    """Parse `source target [weight]` lines. Return those three arrays and the count of lines."""
    cdef Piece pieces[MAX_PIECES]
    cdef int i, n_pieces = _split(block, pieces, threads)
    cdef int64_t n_lines = pieces[n_pieces - 1].first_row + pieces[n_pieces - 1].n_lines
    columns = [np.empty(n_lines, np.int64), np.empty(n_lines, np.int64)]
    columns.append(np.empty(n_lines, np.float64) if layout.weighted else None)
    cdef Table table
    table.delimiter = ord(layout.delimiter or " ")
    table.allow_extra_fields = layout.allow_extra_fields
    table.allow_padding = layout.allow_padding
    table.lowest, table.highest = layout.lowest, layout.highest
    table.ends[0], table.ends[1] = int64s(columns[0]), int64s(columns[1])
    table.weights = float64s(columns[2])
    for i in prange(n_pieces, num_threads=n_pieces, nogil=True):
        pieces[i].fault = _scan_table(&pieces[i], table)
    _raise_first_fault(block, pieces, n_pieces)
    for i in range(2 + layout.weighted):
        columns[i] = _close_gaps(columns[i], pieces, n_pieces, False)
    return columns[0], columns[1], columns[2], n_lines


cdef Fault _scan_table(Piece* piece, Table table) noexcept nogil:
    cdef const uint8_t* at = piece.cursor
    cdef const uint8_t* end
    cdef int64_t vertex = 0, row = piece.first_row
    cdef int field
    while at < piece.end:
        at = _skip_blanks(at)
        if not _is_digit(at[0]):
            end = at
            while end[0] == table.delimiter:  # spreadsheets save an empty row as ",,"
                end += 1
            if end[0] == NEWLINE or _starts_comment(at[0]):
                at = _next_line(at)
                continue
        for field in range(2):
            end = _read_integer(at, table.delimiter, table.allow_padding, &vertex)
            if end == NULL:
                return _fail(piece, NOT_AN_INTEGER, at, field)
            if not table.lowest <= vertex <= table.highest[field]:
                return _fail(piece, OUT_OF_RANGE, at, field)
            table.ends[field][row] = vertex
            at = _next_field(end, table.delimiter)
        if table.weights:
            end = _read_real(at, table.delimiter, table.weights + row)
            if end == NULL:
                return _fail(piece, NOT_A_NUMBER, at, 2)
            at = _next_field(end, table.delimiter)
        if at[0] != NEWLINE and not table.allow_extra_fields and not _starts_comment(at[0]):
            return _fail(piece, EXTRA_FIELD, at, 3 if table.weights else 2)
        at = _next_line(at)
        row += 1
    piece.n_rows = row - piece.first_row
    return NO_FAULT


def scan_rows(block, int threads):
    """Parse lines of integers. Return all of them, and each line's count (-1 for a comment)."""
    cdef Piece pieces[MAX_PIECES]
    cdef int i, n_pieces = _split(block, pieces, threads)
    values = np.empty(len(block) // 2 + 1, np.int64)
    lengths = np.empty(pieces[n_pieces - 1].first_row + pieces[n_pieces - 1].n_lines, np.int64)
    cdef int64_t* value = int64s(values)
    cdef int64_t* length = int64s(lengths)
    for i in prange(n_pieces, num_threads=n_pieces, nogil=True):
        pieces[i].fault = _scan_rows(
            &pieces[i], value + pieces[i].first_value, length + pieces[i].first_row
        )
    _raise_first_fault(block, pieces, n_pieces)
    return _close_gaps(values, pieces, n_pieces, True), lengths


cdef Fault _scan_rows(Piece* piece, int64_t* values, int64_t* lengths) noexcept nogil:
    cdef const uint8_t* at = piece.cursor
    cdef const uint8_t* end
    cdef int64_t line, line_start, count = 0
    for line in range(piece.n_lines):
        at, line_start = _skip_blanks(at), count
        if _starts_comment(at[0]):
            at, lengths[line] = _next_line(at), -1
            continue
        while at[0] != NEWLINE and not _starts_comment(at[0]):
            end = _read_integer(at, c" ", True, values + count)
            if end == NULL:
                return _fail(piece, NOT_AN_INTEGER, at, <int>(count - line_start))
            at = _skip_blanks(end)
            count += 1
        at, lengths[line] = _next_line(at), count - line_start
    piece.n_values = count
    return NO_FAULT
