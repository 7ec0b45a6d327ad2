"""The ways to look for a plan, and which of them suit a game."""

from functools import partial

import numpy as np

from costfire.solvers.attempt import Attempt
from costfire.solvers.search.beams import Beams, Opening
from costfire.solvers.search.cuts import Cuts
from costfire.solvers.search.funds import funds_of, prices_are_foreseeable
from costfire.solvers.search.passing import passes_of, spread_is_foreseeable
from costfire.solvers.search.playouts import Playouts
from costfire.solvers.search.region import region_of
from costfire.solvers.search.runs import Found, Order, Tactic, between
from costfire.solvers.search.tempers import COLD, HOT, Temper
from costfire.solvers.search.walls import Wall

_NOTHING = np.empty(0, np.int64)
_TOO_SMALL_TO_CUT = 200
_SHORT_GAME = 24  # turns; in longer ones, most horizons are far short of the end


def tactics_for(attempt: Attempt) -> list[Tactic]:
    """The first runs take them in this order. Raises `OutOfTime`."""
    if prices_are_foreseeable(attempt.game) and spread_is_foreseeable(attempt):
        return _Walling(attempt).tactics()
    return Playouts(attempt.game).tactics()


class _Walling:
    """The tactics that end in annealing a wall."""

    def __init__(self, attempt: Attempt) -> None:
        game = attempt.game
        self.region = region = region_of(attempt.idle)
        self.passes = passes_of(attempt, region)
        self.funds = funds_of(attempt, region, self.passes)
        self._plain, self._counts = game._arena.plain, game.values is None
        self._playouts = None if self.funds.alike else Playouts(game)
        if self._plain:
            self._beams, self._cuts = Beams(region, self.funds), Cuts(region, self.funds)

    def tactics(self) -> list[Tactic]:
        shares = {self.roll: 1.0, self.polish: 1, self.reroll: 1}
        if self._plain:
            shares = {self.contain: 1.5} | shares | {self.recontain: 1}
        tactics = [
            Tactic(partial(tactic, temper), share)
            for tactic, share in shares.items()
            for temper in (HOT, COLD)
        ]
        if self._plain and self.region.size > _TOO_SMALL_TO_CUT:
            if self._cuts.can_shelter:
                tactics.append(Tactic(partial(self.shelter, HOT), 1))
            if self.region.turns > _SHORT_GAME:
                tactics.insert(1, Tactic(partial(self.enclose, HOT), 1))
        return tactics + (self._playouts.tactics() if self._playouts else [])

    def contain(self, temper: Temper, order: Order) -> Found | None:
        """Beam search from the first turn."""
        wall = self._wall(temper, order)
        wall.light(_NOTHING, 1)
        return self._beam(wall, 1, order)

    def recontain(self, temper: Temper, order: Order) -> Found | None:
        """Beam search from the midst of a known plan."""
        wall = self._wall(temper, order)
        return self._beam(wall, self._rewind(wall, order), order)

    def roll(self, temper: Temper, order: Order) -> Found | None:
        """Anneal from nothing, against a horizon that moves out."""
        wall = self._wall(temper, order)
        return self._roll(wall, 1, order, order.work)

    def reroll(self, temper: Temper, order: Order) -> Found | None:
        """The same from the midst of a known plan."""
        wall = self._wall(temper, order)
        return self._roll(wall, self._rewind(wall, order), order, order.work)

    def enclose(self, temper: Temper, order: Order) -> Found | None:
        """Anneal a ring that a cut puts round the fire."""
        if (ring := self._cuts.enclosure(order)) is None:
            return None
        wall = self._wall(temper, order)
        wall.light(ring)
        wall.cool(order.work)
        return self._plan(wall, order)

    def shelter(self, temper: Temper, order: Order) -> Found | None:
        """Anneal the walls that a cut adds to the first turns of a known plan."""
        wall = self._wall(temper, order)
        turn = self._rewind(wall, order)
        kept = wall.vertices if order.random.random() < 0.5 else _NOTHING
        wall.light(kept, turn - 1)
        wall.light(self._cuts.shelters(Opening(turn - 1, wall.time, wall.vertices), order))
        wall.cool(order.work / 2)
        return self._plan(wall, order)

    def polish(self, temper: Temper, order: Order) -> Found | None:
        """Anneal a known plan."""
        wall = self._wall(temper, order)
        vertices, turns = self.region.inside(order.start.schedule)
        wall.light(vertices, turns=turns)
        wall.cool(order.work)
        return self._plan(wall, order)

    def _wall(self, temper: Temper, order: Order) -> Wall:
        return Wall(self.region, self.funds, self.passes, temper.varied(order.random), order)

    def _rewind(self, wall: Wall, order: Order) -> int:
        """Follow the known plan up to a random turn, and return that."""
        vertices, turns = self.region.inside(order.start.schedule)
        turn = 1 + int(int(turns.max(initial=1)) * order.random.random() ** 1.5)
        wall.light(vertices, turn, turns)
        return turn

    def _beam(self, wall: Wall, turn: int, order: Order) -> Found | None:
        random = order.random
        # A tight bound focuses the beam; a loose one finds other plans for annealing to improve.
        exact = self.funds.alike and random.random() < 0.5
        bound = order.record if exact else 1.25 * order.record + 3
        bound = bound if self._counts else self.region.size
        depth = min(bound, between(random, 50, 4 * min(bound, self._beams.count) + 50))
        opening = Opening(turn, wall.time, wall.vertices)
        beam_order = order._replace(work=order.work * 3 // 4)
        vertices, held_until = self._beams.search(opening, bound, depth, beam_order)
        if held_until is not None:
            wall.light(vertices, held_until)
            return self._roll(wall, held_until, order, order.work / 3)
        wall.light(vertices)
        wall.cool(order.work / 4)
        return self._plan(wall, order)

    def _roll(self, wall: Wall, turn: int, order: Order, work: float) -> Found | None:
        turns: float = self.region.turns + 1
        if turns > _SHORT_GAME:
            turns = between(order.random, _SHORT_GAME / 2, turns)
        wall.roll(turn + 1, max(turn + 1, min(wall.temper.reach, 1.5) * turns), 0.35 * work)
        wall.cool(0.65 * work)
        return self._plan(wall, order)

    def _plan(self, wall: Wall, order: Order) -> Found | None:
        found = wall.best()
        if found is None or self._playouts is None:
            return found
        return self._playouts.finish(order._replace(start=found, work=order.work // 5))
