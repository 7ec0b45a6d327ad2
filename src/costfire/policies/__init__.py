"""Policies: ways to choose each move from what can be seen on that turn."""
