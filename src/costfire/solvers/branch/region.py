"""The part of a game that the search sees, and the way from its guards to a schedule."""

import numpy as np

from costfire.arrays import Bools, Ints
from costfire.game.game import Game
from costfire.game.record import Schedule
from costfire.solvers.branch import bits
from costfire.solvers.branch.layout import Field, Stack, new_stack
from costfire.solvers.mip.arcs import arcs_from
from costfire.solvers.mip.prices import PriceList

MOST_VERTICES = 2048


class Region:
    """The vertices that the fire can reach, or the nearest of them. The others count as saved.

    Inside the region, vertices are numbered by their position in `vertices`.
    """

    def __init__(self, game: Game) -> None:
        self.vertices, beside_roots = _nearest(game)
        self.size = size = len(self.vertices)
        self.outside = game.graph.n - len(game._roots) - size
        position = np.full(game.graph.n, -1, np.int32)
        position[game._roots] = position[game._immune] = -2
        position[self.vertices] = np.arange(size)
        tails, heads = (position[ends] for ends in arcs_from(game.graph, self.vertices)[1:])
        self._adjacent = np.zeros((size, size), bool)
        self._adjacent[tails[heads >= 0], heads[heads >= 0]] = True
        self._front = np.arange(size) < beside_roots
        self.exits = np.zeros(size, bool)  # vertices with an arc that leaves the region
        self.exits[tails[heads == -1]] = True
        self.whole = beside_roots <= size and not self.exits.any()
        self._income = _income(game, size)
        paid = np.concatenate([[0], self._income.cumsum()])
        steady = bool(np.all(self._income == self._income[0]))
        self.field = Field(bits.packed(self._adjacent), paid, steady)
        self.ceiling = min(size, int(np.count_nonzero(~self._front) + paid[1]))

    def stack(self) -> Stack:
        front, untouched = bits.packed(self._front), bits.packed(~self._front)
        return new_stack(self.field, front, untouched, self.ceiling)

    def plan(self, guards: Bools) -> tuple[Schedule, Bools]:
        """Defend the guards in time, and spend what is left on those that would burn last.

        Also returns who may burn all the same.
        """
        fronts, front, touched = [], self._front, self._front.copy()
        while front.any():
            fronts.append(np.flatnonzero(front))
            front = self._adjacent[front & ~guards].any(axis=0) & ~touched
            touched |= front
        turns, waiting = np.zeros(self.size, np.int64), np.empty(0, np.int64)
        for turn in range(len(fronts), 0, -1):
            waiting = np.concatenate([fronts[turn - 1], waiting])
            waiting = waiting[np.argsort(~guards[waiting], kind="stable")]
            chosen, waiting = np.split(waiting, [self._income[turn - 1]])
            turns[chosen] = turn
        order = np.argsort(turns, kind="stable")[np.count_nonzero(turns == 0) :]
        return Schedule(self.vertices[order], turns[order]), touched & (turns == 0)


def _nearest(game: Game) -> tuple[Ints, int]:
    """The region's vertices in order of distance, and how many vertices are beside a root."""
    unseen = np.ones(game.graph.n, bool)
    unseen[game._roots] = unseen[game._immune] = False
    layers, layer, count = [], game._roots, 0
    while len(layer) and count < MOST_VERTICES:
        heads = arcs_from(game.graph, layer)[2]
        layer = np.unique(heads[unseen[heads]]).astype(np.int64)
        unseen[layer] = False
        layers.append(layer)
        count += len(layer)
    return np.concatenate(layers)[:MOST_VERTICES], len(layers[0])


def _income(game: Game, size: int) -> Ints:
    """How many defences each turn pays for. The prices are alike, so any graph tells them."""
    prices = PriceList(Game([(0, 1)], [0], game._budget, game.cost))
    turns = range(1, size + 3)
    if "turn" not in game.cost.depends_on:
        return np.full(len(turns), min(size, game._budget // int(prices.at_start(1)[1])))
    return np.array([min(size, game._budget // int(prices.at_start(t)[1])) for t in turns])
