"""The simulator of the Markov SIR in two layers, which needs no clocks."""
