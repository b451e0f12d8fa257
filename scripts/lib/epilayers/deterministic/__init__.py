"""The deterministic dynamics of a large population: the limit and the edge-based model."""
