"""Whom to defend first, and who infects whom, by vertex and by group."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from costfire.arrays import Floats, Ints
from costfire.graphs.graph import Graph
from costfire.reports.groups import Groups
from costfire.reports.study.outbreaks import Focus
from costfire.reports.words import counted, listed, percent, shown

_MOST_LISTED = 300
_MOST_ROUTES = 10


class Priority(NamedTuple):
    """A vertex, or the average member of a group. Shares are of the outbreaks."""

    name: str
    facts: list[str]
    degree: float
    worth: float
    defended: float
    turn: float
    price: float
    burnt: float
    burnt_unchecked: float
    infects_unchecked: float


class Flow(NamedTuple):
    """Infections in an average outbreak, by the source's group and then the target's."""

    groups: Groups
    unchecked: Floats
    defended: Floats


@dataclass(frozen=True)
class Priorities:
    graph: Graph
    groupings: Sequence[Groups]
    focus: Focus

    def vertices(self) -> list[Priority]:
        """Those ever worth defending: the most often first, then the soonest."""
        best, worth = self.focus.played[self.focus.policy], self.focus.worth
        some = np.flatnonzero(worth)
        some = some[np.lexsort((best.turns[some] / best.defended[some], -worth[some]))]
        some = some[:_MOST_LISTED]
        return [
            self._priority(str(label), [g.names[g.of[v]] for g in self.groupings], np.array([v]))
            for v, label in zip(some, self.graph.labels_of(some), strict=True)
        ]

    def by_group(self, groups: Groups) -> list[Priority]:
        members = [np.flatnonzero(groups.of == place) for place in range(len(groups.names))]
        rows = [
            self._priority(name, [f"{len(vertices):,}"], vertices)
            for name, vertices in zip(groups.names, members, strict=True)
        ]
        return sorted(rows, key=lambda row: (-row.worth, -row.defended))

    def advice(self) -> list[str]:
        focus, first = self.focus, self.vertices()[:5]
        setting = f"{shown(focus.policy, 60)} at budget {focus.budget:,}"
        if not first:
            return [f"Under {setting}, no early defence met the fire's path."]
        names = [
            f"{shown(row.name, 30)} ({', '.join([*row.facts[:1], percent(row.worth)])})"
            for row in first
        ]
        count = counted(focus.unchecked.count, "outbreak")
        sentences = [f"Most often worth defending, in {count} under {setting}: {listed(names)}."]
        for groups in self.groupings[:1]:
            order = [f"{shown(r.name, 30)} ({percent(r.worth)})" for r in self.by_group(groups)]
            sentences.append(
                f"By {shown(groups.column, 30)}, for the average member: {', then '.join(order)}."
            )
        return sentences

    def routes(self) -> list[tuple[str, str, float, float]]:
        """The commonest source and target with no defence, and their shares without and with."""
        focus = self.focus
        routes, counts = np.unique(np.concatenate(focus.unchecked.routes), return_counts=True)
        defended, rows = np.concatenate(focus.played[focus.policy].routes), []
        for at in np.argsort(-counts, kind="stable")[:_MOST_ROUTES]:
            source, target = self.graph.labels_of(list(divmod(int(routes[at]), self.graph.n)))
            both = np.array([counts[at], np.count_nonzero(defended == routes[at])])
            rows.append((str(source), str(target), *(both / focus.unchecked.count).tolist()))
        return rows

    def flow(self, groups: Groups) -> Flow:
        size, matrices = len(groups.names), []
        for outbreaks in (self.focus.unchecked, self.focus.played[self.focus.policy]):
            sources, targets = np.divmod(np.concatenate(outbreaks.routes), self.graph.n)
            counts = np.bincount(groups.of[sources] * size + groups.of[targets], minlength=size**2)
            matrices.append(counts.reshape(size, size) / outbreaks.count)
        return Flow(groups, *matrices)

    def _priority(self, name: str, facts: list[str], vertices: Ints) -> Priority:
        best, alone = self.focus.played[self.focus.policy], self.focus.unchecked
        defences = best.defended[vertices].sum() or np.nan

        def each_outbreak(sums: Floats) -> float:
            return float(sums[vertices].mean() / best.count)

        return Priority(
            name,
            [shown(fact, 30) for fact in facts],
            float(self.graph.degrees[vertices].mean()),
            each_outbreak(self.focus.worth),
            each_outbreak(best.defended),
            float(best.turns[vertices].sum() / defences),
            float(best.paid[vertices].sum() / defences),
            *map(each_outbreak, (best.burnt, alone.burnt, alone.infected)),
        )
