"""The limit of any model, by a weighted sample of isolated groups in each layer."""
