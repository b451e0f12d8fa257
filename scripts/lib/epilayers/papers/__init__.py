"""The experiments of the three studies, and the tables and claims drawn from them."""
