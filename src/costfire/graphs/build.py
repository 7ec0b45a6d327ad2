"""From rows of edges to a simple `Graph`: the one place that sorts, merges and drops."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from costfire.arrays import Array, Floats, Ints, frozen
from costfire.errors import CostFireError
from costfire.graphs.graph import Contacts, Graph
from costfire.graphs.labels import Label, sort_labels


@dataclass
class EdgeRows:
    """Edges as they came. `sources` and `targets` are positions in the distinct `labels`."""

    labels: Sequence[Label] | Array
    sources: Ints
    targets: Ints
    weights: Floats | None = None
    times: Floats | None = None
    attributes: Mapping[str, Sequence[object] | Array] = field(default_factory=dict)
    default_roots: tuple[Label, ...] = ()
    notes: list[str] = field(default_factory=list)


def build_graph(rows: EdgeRows, *, directed: bool = False, name: str = "") -> Graph:
    """Drop self-loops and merge repeated edges, adding up their weights.

    A timed contact without a weight weighs 1, so its edge weighs the number of its contacts.
    """
    n = len(rows.labels)
    if n == 0:
        raise CostFireError("the graph has no vertices")
    labels, order = sort_labels(rows.labels)
    position = np.empty(n, dtype=np.int32)
    position[order] = np.arange(n, dtype=np.int32)
    sources, targets = position[rows.sources], position[rows.targets]
    weights, times, notes = rows.weights, rows.times, list(rows.notes)

    proper = sources != targets
    if loops := len(proper) - int(np.count_nonzero(proper)):
        notes.append(f"dropped {loops} self-loop{'s' * (loops > 1)}")
        sources, targets = sources[proper], targets[proper]
        weights = None if weights is None else weights[proper]
        times = None if times is None else times[proper]
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)

    contacts = None
    if times is not None:
        weights = np.ones(len(times)) if weights is None else weights
        by_time = np.lexsort((weights, targets, sources, times))
        contacts = Contacts(
            frozen(sources[by_time]),
            frozen(targets[by_time]),
            frozen(times[by_time], np.float64),
            frozen(weights[by_time], np.float64),
        )

    arcs, weights = _merge(sources.astype(np.int64) << 32 | targets, weights)
    if repeats := len(sources) - len(arcs):
        rule = "" if weights is None else ", adding up their weights"
        notes.append(f"merged {repeats} repeated edge{'s' * (repeats > 1)}{rule}")
    if not directed:
        arcs, weights = _with_reverses(arcs, weights)
    return Graph(
        frozen(arcs.searchsorted(np.arange(n + 1) << 32), np.int32),
        frozen(arcs, np.int32),  # the cast keeps the low half, which is the target
        labels,
        directed,
        None if weights is None else frozen(weights, np.float64),
        contacts,
        {
            key: frozen(np.fromiter(column, dtype=object, count=n)[order])
            for key, column in rows.attributes.items()
        },
        rows.default_roots,
        name,
        tuple(notes),
    )


def _merge(arcs: Array, weights: Floats | None) -> tuple[Array, Floats | None]:
    if weights is None:
        arcs.sort()
    else:
        # Sorting the weights too keeps a sum's rounding independent of the order of the rows.
        order = np.lexsort((weights, arcs))
        arcs, weights = arcs[order], weights[order]
    first = np.ones(len(arcs), dtype=bool)
    first[1:] = arcs[1:] != arcs[:-1]
    if weights is not None and len(arcs):
        weights = np.add.reduceat(weights, np.flatnonzero(first))
    return arcs[first], weights


def _with_reverses(arcs: Array, weights: Floats | None) -> tuple[Array, Floats | None]:
    arcs = np.concatenate([arcs, (arcs & 0xFFFFFFFF) << 32 | arcs >> 32])
    if weights is None:
        arcs.sort()
        return arcs, None
    order = np.argsort(arcs)
    return arcs[order], np.concatenate([weights, weights])[order]
