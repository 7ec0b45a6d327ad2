"""The game: its rules, its costs, its state and its outcome."""
