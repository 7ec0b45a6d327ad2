"""What one run of an annealer is given, and what it hands back."""

import math
from collections.abc import Callable
from random import Random
from typing import NamedTuple, Protocol

import numpy as np

from costfire.arrays import frozen
from costfire.game.game import Game
from costfire.game.record import Schedule
from costfire.solvers.search.kernels.common import Terrain

NO_DEFENCES = Schedule(np.empty(0, np.int64), np.empty(0, np.int64))


class Found(NamedTuple):
    """A legal plan, and the scaled worth that burns under it, roots aside."""

    lost: float
    schedule: Schedule


class Order(NamedTuple):
    """One run. Its result follows from these alone, unless it is stopped."""

    style: str
    start: Found
    work: int  # in steps of a few nanoseconds
    random: Random


class Annealer(Protocol):
    styles: tuple[str, ...]

    def run(self, order: Order, stopped: Callable[[], bool]) -> Found | None: ...


def terrain_of(game: Game) -> Terrain:
    graph, arena = game.graph, game._arena
    back_starts, tails = arena.starts, arena.neighbours
    if graph.directed:
        arrivals = np.bincount(graph.indices, minlength=graph.n)
        back_starts = frozen(np.concatenate([[0], arrivals.cumsum()]), np.uint32)
        tails = frozen(graph.arc_sources()[np.argsort(graph.indices, kind="stable")], np.uint32)
    worth = np.ones(graph.n) if game.values is None else game.values.copy()
    worth[game._roots] = 0
    if game.values is not None and worth.any():
        worth /= worth[worth > 0].mean()
    return Terrain(
        arena.starts, arena.neighbours, back_starts, tails, frozen(worth), game._roots, game._immune
    )


def between(random: Random, low: float, high: float) -> float:
    """A draw that is uniform on a logarithmic scale."""
    return low * math.pow(high / low, random.random())
