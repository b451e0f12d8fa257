"""The schema of the workflow's configuration, one module per section."""
