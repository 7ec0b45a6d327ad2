"""The look-ahead policy: it improves a plan against sampled futures, and plays its first turn."""
