"""The numbers that describe a network."""

from typing import Any

import numpy as np

from costfire.arrays import Floats, Ints
from costfire.graphs.graph import Graph

# Work allowed for an exact answer, in arcs visited; past it, a statistic is estimated.
_CLUSTERING_WORK = 30_000_000
_DIAMETER_WORK = 30_000_000
_SAMPLED_WEDGES = 200_000


def statistics(graph: Graph) -> dict[str, Any]:
    """Counts, degrees, density, components, assortativity, clustering and diameter.

    Degrees are out-degrees, and the last four ignore direction. The diameter is that of the
    largest component. `estimated` says which entries are not exact, and how.

    >>> from costfire.graphs.generators import generate
    >>> statistics(generate("cycle:n=7"))["diameter"]
    3
    """
    from scipy.sparse.csgraph import connected_components

    n, degrees = graph.n, graph.degrees
    matrix = graph.to_scipy()
    if graph.directed:
        matrix = (matrix + matrix.T).sign().tocsr()
        matrix.sort_indices()
    count, component = connected_components(matrix, connection="strong")  # symmetric: no transpose
    largest = np.flatnonzero(component == np.bincount(component).argmax())
    estimated: dict[str, str] = {}
    return {
        "vertices": n,
        "edges": graph.m,
        "directed": graph.directed,
        "density": len(graph.indices) / (n * (n - 1)) if n > 1 else 0.0,
        "min_degree": int(degrees.min()),
        "mean_degree": float(degrees.mean()),
        "max_degree": int(degrees.max()),
        "components": int(count),
        "largest_component": len(largest),
        "assortativity": _assortativity(matrix),
        "clustering": _clustering(matrix, estimated),
        "diameter": _diameter(matrix, largest, estimated),
        "estimated": estimated,
    }


def _assortativity(matrix: Any) -> float | None:
    """The correlation of the degrees at the two ends of an edge; None where all are equal."""
    degrees = np.diff(matrix.indptr).astype(float)
    if not matrix.nnz:
        return None
    centred = degrees - degrees @ degrees / matrix.nnz
    variance = degrees @ centred**2
    return float(centred @ (matrix @ centred) / variance) if variance > 0 else None


def _clustering(matrix: Any, estimated: dict[str, str]) -> float:
    """The mean over all vertices of the share of pairs of neighbours that are joined."""
    degrees = np.diff(matrix.indptr).astype(np.int64)
    if degrees @ degrees.astype(float) <= _CLUSTERING_WORK:
        closed = (matrix @ matrix).multiply(matrix).sum(axis=1)
        return float(np.mean(closed / np.maximum(degrees * (degrees - 1), 1)))
    estimated["clustering"] = f"estimated from {_SAMPLED_WEDGES:,} random pairs of neighbours"
    rng = np.random.default_rng(0)
    eligible = np.flatnonzero(degrees > 1)
    if not len(eligible):
        return 0.0
    centres = rng.choice(eligible, _SAMPLED_WEDGES)
    first = rng.integers(degrees[centres])
    second = (first + rng.integers(1, degrees[centres])) % degrees[centres]
    ends = (matrix.indices[matrix.indptr[centres] + offset] for offset in (first, second))
    return float(np.mean(matrix[tuple(ends)]) * len(eligible) / len(degrees))


def _diameter(matrix: Any, vertices: Ints, estimated: dict[str, str]) -> int:
    """Each search bounds every vertex's eccentricity; go on until the largest is known."""
    low, high = np.zeros(len(vertices)), np.full(len(vertices), np.inf)
    for search in range(max(2, _DIAMETER_WORK // (matrix.nnz + 4 * matrix.shape[0] + 10_000))):
        doubtful = np.flatnonzero(high > low.max())
        if not len(doubtful):
            break
        # A far vertex raises the lower bound; a central one lowers the upper bounds.
        source = doubtful[np.argmax(-low[doubtful] if search % 3 == 2 else high[doubtful])]
        steps = _steps(matrix, int(vertices[source]))[vertices]
        low = np.maximum(low, np.maximum(steps, steps.max() - steps))
        high = np.minimum(high, steps.max() + steps)
    if high.max() > low.max():
        estimated["diameter"] = f"a lower bound; at most {int(high.max())}"
    return int(low.max())


def _steps(matrix: Any, source: int) -> Floats:
    """Distances from the source, meaningful within its component."""
    from scipy.sparse.csgraph import breadth_first_order

    ancestor = breadth_first_order(matrix, source)[1]
    steps = (ancestor >= 0).astype(np.int32)
    ancestor[ancestor < 0] = source
    while np.any(ancestor != source):  # each round doubles the stretch of path added up
        steps += steps[ancestor]
        ancestor = ancestor[ancestor]
    return np.asarray(steps, dtype=float)
