"""The figures of the footprint paper."""
