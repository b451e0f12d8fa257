"""Estimate a model's numbers from household studies and curves of cases."""
