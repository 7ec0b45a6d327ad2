"""Reading a graph from a file."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from costfire.errors import CostFireError
from costfire.graphs.build import EdgeRows, build_graph
from costfire.graphs.graph import Graph


def read_graph(path: str | os.PathLike[str], *, directed: bool = False, **options: Any) -> Graph:
    """Read a plain edge list of integers, or a benchmark instance."""
    if given := [name for name, value in options.items() if value is not None]:
        raise CostFireError(f"the option {given[0]} is not supported")
    lines = [line.split() for line in Path(path).read_text().splitlines() if line[:1].isdigit()]
    if len(lines[0]) == 1:
        ends = np.array(lines[6:], dtype=int)
        rows = EdgeRows(np.arange(int(lines[1][0])), ends[:, 0], ends[:, 1])
        rows.default_roots = (int(lines[5][0]),)
    else:
        cells = np.array(lines, dtype=float)
        labels, ends = np.unique(cells[:, :2].astype(int), return_inverse=True)
        rows = EdgeRows(labels, ends[:, 0], ends[:, 1], *cells.T[2:4])
    return build_graph(rows, directed=directed, name=Path(path).name)
