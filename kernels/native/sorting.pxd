from libc.stdint cimport int32_t, int64_t


cdef struct Row:
    int32_t* ids
    double* weights  # NULL when there are none


cdef inline Row row_at(Row row, int64_t offset) noexcept nogil:
    row.ids += offset
    if row.weights:
        row.weights += offset
    return row


cdef void sort_row(Row row, int64_t count, Row spare) noexcept nogil
cdef void counts_to_cursors(
    int64_t* counts, int n_shares, int64_t n_keys, int64_t* key_starts
) noexcept nogil
