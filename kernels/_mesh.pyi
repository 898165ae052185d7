from kernels.dtypes import Int32s, Int64s

def overlapping_pairs(
    indptr: Int64s, items: Int32s, holder_indptr: Int64s, holders: Int32s, n_common: int
) -> tuple[Int32s, Int32s]: ...
