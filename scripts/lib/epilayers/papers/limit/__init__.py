"""Kubasch, Large population limit for a multilayer SIR model (arXiv:2305.17064)."""
