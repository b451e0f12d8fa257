"""Telework: what each strategy makes of a size law, and what that does to an epidemic."""
