"""A proven bound for any game, from the tree of who infects whom when nothing is defended.

A vertex of that tree burns, no later than it did there, unless it or an ancestor is defended
by the turn on which that one burnt. So the best defence of the tree bounds the game. We bound
that in turn by putting a rent on each turn's budget, which is Lagrangian relaxation.
"""

import math
from typing import NamedTuple

import numpy as np

from costfire.arrays import Floats, Ints
from costfire.game.engine import play
from costfire.solvers.attempt import Attempt
from costfire.solvers.prices import fixed_prices, prices_on

NAME = "infection-tree"

_HORIZONS = (1, 2, 4, 8, 16, 32)  # in levels of the tree; the top of the tree bounds it too
_ROUNDING = 1e-9  # of the total value, which no sum here exceeds unless the bound is void
_FEW_ARCS = 200_000
_GRACE = 0.2  # seconds past the deadline in which a bound is still begun


class _Level(NamedTuple):
    """The vertices that burn on one turn, as a range of positions in the tree."""

    members: slice
    turns: int  # since the level before


class _Tree(NamedTuple):
    """Vertices in order of burning. Position -1 stands for the roots."""

    levels: list[_Level]
    parents: Ints
    values: Floats
    prices: Floats  # never more than the true ones; infinite beyond the budget
    budget: float


def prove_trivial(attempt: Attempt) -> None:
    """The roots burn; and with nothing to burn or nothing to buy, no plan beats doing nothing."""
    game, idle = attempt.game, attempt.idle
    if idle.burnt == len(game._roots) or game._tariff.floor > game._budget:
        attempt.prove(idle.value, NAME)
    elif game.values is None:
        attempt.prove(game.graph.n - len(game._roots), NAME)
    else:
        attempt.prove(math.fsum(np.delete(game.values, game._roots).tolist()), NAME)


def prove_by_tree(attempt: Attempt) -> None:
    game = attempt.game
    if attempt.value >= attempt.bound or _too_late(attempt):
        return
    tree = _infection_tree(attempt)
    values = np.delete(np.ones(game.graph.n) if game.values is None else game.values, game._roots)
    total, whole = float(values.sum()), np.all(values == np.floor(values))
    for horizon in sorted({min(horizon, len(tree.levels)) for horizon in _HORIZONS} - {0}):
        bound = total - _least_loss(tree, horizon) + total * _ROUNDING
        attempt.prove(float(math.floor(bound)) if whole else bound, NAME)
        if _too_late(attempt):
            return


def _too_late(attempt: Attempt) -> bool:
    takes_long = attempt.game._program.live or len(attempt.game.graph.indices) > _FEW_ARCS
    return bool(takes_long) and attempt.overrun > _GRACE


def _infection_tree(attempt: Attempt) -> _Tree:
    game, burnt_at = attempt.game, attempt.idle.burnt_at
    sources, scratch = np.empty((2, game.graph.n), dtype=np.int64)
    play.trace_sources(game._arena, burnt_at, np.uint64(game.seed), sources, scratch)
    turns = np.flatnonzero(np.bincount(burnt_at[burnt_at > 0]))[: _HORIZONS[-1]]
    if not game._arena.plain:
        # A defence can make a vertex burn sooner, and so stop passing the fire on sooner.
        turns = turns[turns <= game._arena.infectious_turns + 1]
    vertices = np.flatnonzero((burnt_at > 0) & (burnt_at <= turns.max(initial=0)))
    vertices = vertices[np.argsort(burnt_at[vertices], kind="stable")]
    ends = [0, *burnt_at[vertices].searchsorted(turns, side="right").tolist()]
    gaps = np.diff(turns, prepend=0).tolist()
    position = np.full(game.graph.n, -1)
    position[vertices] = np.arange(len(vertices))
    prices, budget = _least_prices(attempt, vertices)
    return _Tree(
        [_Level(slice(*ends[i : i + 2]), gap) for i, gap in enumerate(gaps)],
        position[sources[vertices]],
        np.ones(len(vertices)) if game.values is None else game.values[vertices],
        prices,
        budget,
    )


def _least_prices(attempt: Attempt, vertices: Ints) -> tuple[Floats, float]:
    """What each vertex costs at least, and a turn's budget in the same unit."""
    game = attempt.game
    prices = fixed_prices(attempt)
    if prices is None:
        prices = np.where(attempt.idle.burnt_at == 1, prices_on(attempt, 1), game._tariff.floor)
    prices = prices[vertices]
    payable = prices <= game._budget
    unit = int(np.gcd.reduce(prices[payable])) or 1
    return np.where(payable, prices // unit, np.inf), float(game._budget // unit)


def _least_loss(tree: _Tree, horizon: int) -> float:
    """What must burn in the first levels. Any rents that never rise with the turn would do."""
    size = tree.levels[horizon - 1].members.stop
    loss = np.append(tree.values[:size], 0.0)  # if the fire gets there; the last is the roots'
    rent = refund = 0.0
    for members, turns in reversed(tree.levels[:horizon]):
        prices = tree.prices[members]
        rent = max(rent, _marginal_gain(loss[members], prices, tree.budget * turns))
        refund += rent * tree.budget * turns
        rented = np.multiply(prices, rent, out=prices.copy(), where=prices < np.inf)
        np.add.at(loss, tree.parents[members], np.minimum(loss[members], rented))
    return max(0.0, float(loss[-1]) - refund)


def _marginal_gain(gains: Floats, prices: Floats, budget: float) -> float:
    """The gain for each unit of price of the best vertex that no longer fits."""
    rates = gains / prices
    order = np.argsort(-rates)
    fitting = prices[order].cumsum().searchsorted(budget, side="right")
    return float(rates[order[fitting]]) if fitting < len(order) else 0.0
