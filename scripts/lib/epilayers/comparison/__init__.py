"""Variants of a model side by side: their outcomes, their cost, and the best of them."""
