"""The figures of the limit paper, and of `epilayers limit`."""
