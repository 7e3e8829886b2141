"""Reference processes, as operators: Markov chains, their products, and explicit matrices."""
