"""Epidemics whose rates and groups change in time. The generalised network runs here too."""
