"""Centralities, as NetworkX defines them without weights, at sizes that it cannot reach."""

import math
from collections.abc import Callable

import numpy as np

from costfire.arrays import Array, Floats
from costfire.compiled import lean_kernel
from costfire.graphs.graph import Graph

_DAMPING = 0.85
_WORK = 200_000_000  # arcs to visit before settling for an estimate
_FEWEST_SOURCES = 16


def pagerank(graph: Graph) -> Floats:
    inward, degrees = graph.to_scipy().T.tocsr(), graph.degrees

    def step(score: Floats) -> Floats:
        passed = _DAMPING * (inward @ (score / np.maximum(degrees, 1)))
        return passed + (1 - passed.sum()) / graph.n  # type: ignore[no-any-return]

    return _settle(step, graph)


def eigenvector(graph: Graph) -> Floats:
    inward = graph.to_scipy().T.tocsr()

    def step(score: Floats) -> Floats:
        grown = inward @ score + score  # the shift stops bipartite graphs from oscillating
        return grown / grown.sum()  # type: ignore[no-any-return]

    return _settle(step, graph)


def betweenness(graph: Graph) -> Floats:
    """Exact where all sources fit the work allowed; else from a fixed sample of them."""
    n = graph.n
    count = max(_FEWEST_SOURCES, _WORK // (len(graph.indices) + n))
    sources = np.arange(n) if count >= n else np.random.default_rng(0).permutation(n)[:count]
    total, floats, ints = np.zeros(n), np.empty((2, n)), np.empty((2, n), dtype=np.int32)
    starts, neighbours = graph.indptr.astype(np.uint32), graph.indices.astype(np.uint32)
    for source in sources.tolist():
        _add_dependencies(starts, neighbours, source, total, floats, ints)
    return total


def _settle(step: Callable[[Floats], Floats], graph: Graph) -> Floats:
    score = np.full(graph.n, 1 / graph.n)
    for _ in range(min(10_000, max(100, _WORK // (len(graph.indices) + graph.n)))):
        score, before = step(score), score
        if np.abs(score - before).sum() < 1e-13:
            break
    return score


@lean_kernel
def _add_dependencies(
    starts: Array, neighbours: Array, source: int, total: Array, floats: Array, ints: Array
) -> None:
    """One round of Brandes's algorithm. Paths are counted in logarithms: a grid has too many."""
    log_paths, share, distance, queue = floats[0], floats[1], ints[0], ints[1]
    distance[:] = -1
    distance[source], log_paths[source], queue[0] = 0, 0.0, source
    head, size = 0, 1
    while head < size:
        u = queue[head]
        head += 1
        for v in neighbours[starts[u] : starts[u + 1]]:
            if distance[v] < 0:
                distance[v], log_paths[v], queue[size] = distance[u] + 1, log_paths[u], v
                size += 1
            elif distance[v] == distance[u] + 1:
                gap = abs(log_paths[u] - log_paths[v])
                log_paths[v] = max(log_paths[u], log_paths[v]) + math.log1p(math.exp(-gap))
    for position in range(size - 1, 0, -1):
        u = queue[position]
        share[u] = 0.0
        for v in neighbours[starts[u] : starts[u + 1]]:
            if distance[v] == distance[u] + 1:
                share[u] += math.exp(log_paths[u] - log_paths[v]) * (1 + share[v])
        total[u] += share[u]
