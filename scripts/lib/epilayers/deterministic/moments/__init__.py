"""The limit with the stages of a group's cases kept as a few moments: any shapes, large groups."""
