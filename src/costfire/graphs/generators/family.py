"""What a family of graphs declares, and the helpers that its makers share."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from costfire.errors import CostFireError
from costfire.graphs.build import EdgeRows

MOST_VERTICES = 50_000_000
MOST_EDGES = 100_000_000
MOST_PYTHON_EDGES = 10_000_000  # as Python objects, at up to 300 bytes an edge

Maker = Callable[[int], EdgeRows]


class Family(NamedTuple):
    """`prepare(**options)` checks the options, and returns the function from a seed to a graph."""

    prepare: Callable[..., Maker]
    random: bool


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise CostFireError(otherwise)


def require_size(n: int, edges: float, most_edges: int = MOST_EDGES) -> None:
    require(n >= 1, "it needs at least 1 vertex")
    require(n <= MOST_VERTICES, f"it would have more than the limit of {MOST_VERTICES:,} vertices")
    require(edges <= most_edges, f"it would have more than the limit of {most_edges:,} edges")


def numbered(n: int, sources: ArrayLike, targets: ArrayLike) -> EdgeRows:
    return EdgeRows(np.arange(n), np.asarray(sources, np.int64), np.asarray(targets, np.int64))
