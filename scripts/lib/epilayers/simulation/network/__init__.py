"""The generalised network: layers that overlap, and groups that are random graphs."""
