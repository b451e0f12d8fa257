"""Figures. Each function takes tables and returns a figure; none computes a result."""
