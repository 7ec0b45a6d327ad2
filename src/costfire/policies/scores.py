"""The policy keys that stay the same throughout a game."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from costfire.arrays import Array, Floats, Ints
from costfire.graphs.graph import Graph

# The highest score goes first.
GRAPH_SCORES: dict[str, Callable[[Graph], Array]] = {
    "degree": lambda graph: graph.degrees,
    "low-degree": lambda graph: -graph.degrees,
}

_known: WeakKeyDictionary[Graph, dict[str, Ints]] = WeakKeyDictionary()


def ranks_by(key: str, graph: Graph, values: Floats | None) -> Ints:
    """Each vertex's rank under a key, from 0; equal scores share a rank."""
    if key == "value":
        return _ranks(np.ones(graph.n) if values is None else values)
    known = _known.setdefault(graph, {})
    if key not in known:
        known[key] = _ranks(GRAPH_SCORES[key](graph))
    return known[key]


def _ranks(scores: Array) -> Ints:
    if scores.dtype.kind == "i":
        return (scores.max() - scores).astype(np.int32)  # type: ignore[no-any-return]
    return np.unique(-scores, return_inverse=True)[1].astype(np.int32)
