"""Families with one graph for each choice of options. Vertex 0 is the natural root."""

import numpy as np

from costfire.graphs.build import EdgeRows
from costfire.graphs.generators.family import Maker, numbered, require, require_size


def complete(n: int) -> Maker:
    require_size(n, n * (n - 1) // 2)
    return lambda _: numbered(n, *np.triu_indices(n, 1))


def star(n: int) -> Maker:
    require_size(n, n)
    return lambda _: numbered(n, np.zeros(n - 1), np.arange(1, n))


def path(n: int) -> Maker:
    require_size(n, n)
    return lambda _: numbered(n, np.arange(n - 1), np.arange(1, n))


def cycle(n: int) -> Maker:
    require(n >= 3, "a cycle needs n of 3 or more")
    require_size(n, n)
    return lambda _: numbered(n, np.arange(n), np.arange(1, n + 1) % n)


def grid(rows: int, columns: int) -> Maker:
    require_size(rows * columns, 2 * rows * columns)

    def make(_: int) -> EdgeRows:
        cells = np.arange(rows * columns).reshape(rows, columns)
        sources = np.concatenate([cells[:-1].ravel(), cells[:, :-1].ravel()])
        targets = np.concatenate([cells[1:].ravel(), cells[:, 1:].ravel()])
        return numbered(rows * columns, sources, targets)

    return make


def hypercube(dimension: int) -> Maker:
    n = 2 ** min(dimension, 64)
    require_size(n, n * dimension // 2)

    def make(_: int) -> EdgeRows:
        corners, bits = np.nonzero(np.arange(n)[:, None] >> np.arange(dimension) & 1)
        return numbered(n, corners, corners ^ 1 << bits)

    return make


def balanced_tree(children: int, depth: int) -> Maker:
    require(children >= 1, "children must be 1 or more")
    n = depth + 1 if children == 1 else (children ** (min(depth, 64) + 1) - 1) // (children - 1)
    require_size(n, n)
    return lambda _: numbered(n, np.arange(n - 1) // min(children, n), np.arange(1, n))


def sea_fan(fronds: int, length: int) -> Maker:
    """Each frond is numbered outwards along its path, and then its two leaves."""
    require(fronds >= 1 and length >= 1, "fronds and length must be 1 or more")
    n = 1 + fronds * (length + 2)
    require_size(n, n)

    def make(_: int) -> EdgeRows:
        parents = np.arange(n - 1).reshape(fronds, length + 2)
        parents[:, 0] = 0
        parents[:, -1] -= 1
        return numbered(n, parents.ravel(), np.arange(1, n))

    return make
