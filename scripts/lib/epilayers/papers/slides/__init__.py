"""The tables and claims of the thesis slides: sensitivity and the generalised network."""
