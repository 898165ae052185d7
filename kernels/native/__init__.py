"""Primitives that the Cython kernels share through `cimport`."""
