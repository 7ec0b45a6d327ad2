"""Graphs from other libraries' objects."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from costfire.errors import CostFireError
from costfire.graphs.build import EdgeRows, build_graph
from costfire.graphs.graph import Graph


def as_graph(source: Any, *, directed: bool | None = None) -> Graph:
    """Make a `Graph` of a NetworkX graph or a list of pairs."""
    if isinstance(source, Graph):
        return source
    networkx = sys.modules.get("networkx")
    if networkx and isinstance(source, networkx.Graph):
        directed = source.is_directed() if directed is None else directed
        return build_graph(_rows_of_pairs(source.edges(), source), directed=directed)
    if isinstance(source, list | tuple):
        return build_graph(_rows_of_pairs(source, ()), directed=bool(directed))
    raise CostFireError(f"cannot make a graph of a {type(source).__name__}")


def _rows_of_pairs(pairs: Iterable[Any], vertices: Iterable[Any]) -> EdgeRows:
    position = {label: index for index, label in enumerate(vertices)}
    ends = [position.setdefault(label, len(position)) for pair in pairs for label in pair]
    flat = np.array(ends, dtype=np.int64)
    return EdgeRows(list(position), flat[0::2], flat[1::2])
