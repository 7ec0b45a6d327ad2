"""The first turns of a game as a programme, and its points as plans."""

import contextlib
from collections.abc import Callable

import numpy as np

from costfire.arrays import Bools, Floats
from costfire.errors import IllegalMove
from costfire.game.game import Game
from costfire.game.match import Match
from costfire.game.outcome import Outcome
from costfire.game.record import Schedule
from costfire.policies.greedy import Greedy
from costfire.solvers.mip.defences import JustInTime, Purchases
from costfire.solvers.mip.fire import Fire
from costfire.solvers.mip.prices import PriceList
from costfire.solvers.mip.programme import Programme

_FINISHER = Greedy(("threat", "degree"))


class Model:
    """Its objective is left to the caller, in terms of `vertices` and their `burnt` columns."""

    def __init__(
        self,
        game: Game,
        horizon: int,
        stop: Callable[[], bool],
        safe: Bools | None = None,
        undefended: Bools | None = None,
    ) -> None:
        self.game, self.horizon = game, horizon
        self.programme = programme = Programme(stop)
        prices = PriceList(game)
        burns_out = not game._arena.plain and game._arena.infectious_turns < horizon
        self.fire = Fire(programme, game, horizon, prices.follows_fire or burns_out, safe)
        allowed = np.ones(game.graph.n, bool) if undefended is None else ~undefended
        kind = JustInTime if prices.alike else Purchases
        self.defences = kind(programme, game, self.fire, prices, allowed)
        self.vertices = np.flatnonzero(self.fire.burnt[-1] != self.fire.burnt[0])
        self.burnt = self.fire.burnt[-1][self.vertices]
        programme.require((1, self.burnt), (1, self.defences.defended[self.vertices]), limit=1)

    def play(self, point: Floats, deadline: float) -> Outcome:
        """Follow a point for as long as it is legal, then play greedily. May raise `OutOfTime`."""
        vertices, turns = self.defences.schedule(point)
        match = Match(self.game, deadline)
        with contextlib.suppress(IllegalMove):
            match.follow(Schedule(vertices, turns), self.horizon)
            _FINISHER.play(match)
            return match.outcome()
        # The fire ended sooner than the point says, or rounded prices let it overspend.
        legal = turns < match.turn
        match = Match(self.game, deadline)
        match.follow(Schedule(vertices[legal], turns[legal]), int(turns[legal].max(initial=0)))
        _FINISHER.play(match)
        return match.outcome()

    def foresaw(self, point: Floats, outcome: Outcome) -> bool:
        """Whether all that burnt in the outcome, and was worth something, burns in the point."""
        unforeseen = (outcome.burnt_at > 0) & (point[self.fire.burnt[-1]] < 0.5)
        values = self.game.values
        return not (unforeseen if values is None else values[unforeseen]).any()
