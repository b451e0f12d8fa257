"""Bansaye, Deslandes, Kubasch and Vergu (2024), on the footprint of contact structures."""
