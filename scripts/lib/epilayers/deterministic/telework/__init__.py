"""The limit under telework that starts and ends."""
