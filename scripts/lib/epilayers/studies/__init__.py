"""The tables of a user's own models."""
