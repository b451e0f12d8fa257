"""The one integrator of the limit's differential equations, whatever their unknowns."""
