"""Questions that take many models: which rates meet a target, and how much telework is enough."""
