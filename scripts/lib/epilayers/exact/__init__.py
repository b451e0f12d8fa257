"""Reproduction number, growth rate and final size, without simulating an epidemic."""
