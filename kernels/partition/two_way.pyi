"""Used only through `cimport`."""
