"""Solvers: the best plan for a game, with a proof of how good it is."""
