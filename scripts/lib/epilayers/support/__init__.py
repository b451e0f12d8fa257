"""What every floor may use: errors, bounds, files, YAML, seeds, progress and threads."""
