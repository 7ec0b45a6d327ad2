"""Graphs: the structure, its generators, its statistics and its file formats."""
