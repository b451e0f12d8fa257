"""Sobol sensitivity analysis of the large-population limit."""
