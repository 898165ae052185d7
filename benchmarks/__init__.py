"""Our kernels beside their peers. Run with `make bench`; docs/performance.md gives the method."""
