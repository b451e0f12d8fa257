"""The figures of the thesis slides."""
