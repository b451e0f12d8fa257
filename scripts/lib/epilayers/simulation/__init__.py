"""Exact stochastic simulation. ``docs/simulator.md`` explains the method."""
