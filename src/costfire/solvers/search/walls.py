"""One run of the annealer that moves a wall. Vertices are those of the region."""

import math

import numpy as np

from costfire.arrays import Floats, Ints
from costfire.game.record import Schedule
from costfire.solvers.search.funds import Funds
from costfire.solvers.search.kernels.arrival import FIELD, NEVER, Field
from costfire.solvers.search.kernels.barrier import anneal
from costfire.solvers.search.kernels.bookings import TERMS, Books
from costfire.solvers.search.kernels.delays import Passes
from costfire.solvers.search.region import Region
from costfire.solvers.search.runs import STINT, Found, Order
from costfire.solvers.search.tempers import Temper

ENDLESS = NEVER - 1  # as a horizon
_STAGES = 8
_COOLING = 0.4  # the last temperature, as a share of the first
_FILLERS = 4096  # the last to burn, among whom spare budget looks for bargains
_LONGEST_MOVE = 512


class Wall:
    def __init__(
        self, region: Region, funds: Funds, passes: Passes, temper: Temper, order: Order
    ) -> None:
        self.region, self.funds, self.temper, self._stopped = region, funds, temper, order.stopped
        self._field = _new_field(funds.capacity)
        self._books = None if funds.alike else _new_books(funds)
        heap = np.empty(len(passes.forward) + region.size + 1, np.int64)
        self._passes = None if funds.alike else passes._replace(heap=heap)
        self._plain = len(passes.forward) == 0
        self._field.fines[:] = temper.fine
        self._state = state = self._field.state[0]
        state["key"], state["best_lost"] = order.random.getrandbits(64), math.inf
        state["least_worth"] = region.terrain.worth[1:].min()
        for name in ("thrift", "patience", "leeway", "pace", "ease", "effort", "repair", "dread"):
            state[name] = getattr(temper, name)
        state["rebook"] = 0 if funds.alike else temper.rebook

    @property
    def vertices(self) -> Ints:
        return self._field.wall[: self._state["wall_size"]].astype(np.int64)

    @property
    def time(self) -> Ints:
        """When the fire reaches each vertex; NEVER if not within the horizon."""
        return self._field.time[: self.region.size]

    def light(self, vertices: Ints, horizon: int = ENDLESS, turns: Ints | None = None) -> None:
        """Start the fire again, against these vertices, and follow it up to the horizon."""
        field, books, state = self._field, self._books, self._state
        field.held[:] = 0
        field.held[vertices] = 1
        field.time[1:] = field.burns[1:] = NEVER
        played = slice(state["last"] + 1)
        field.reached_on[played] = field.walls_on[played] = 0
        if books is not None:
            books.paid[:] = books.spent_on[played] = 0
            if turns is not None:
                books.turn[vertices] = np.minimum(turns, len(books.turn) - 1)
        for name in ("last", "lost", "reached", "burning", "wall_size"):
            state[name] = 0
        state["horizon"] = horizon
        anneal(self.region.terrain, field, books, self._passes, 0)

    def anneal(self, work: float, warmth: float) -> None:
        state = self._state
        state["temperature"] = self.temper.temperature * warmth
        state["coupling"] = self.temper.coupling * warmth
        until = int(state["work"] + work)
        while state["work"] < until and not self._stopped():
            stint = min(until, int(state["work"]) + STINT)
            anneal(self.region.terrain, self._field, self._books, self._passes, stint)

    def cool(self, work: float) -> None:
        for stage in range(_STAGES):
            self.anneal(work / _STAGES, _COOLING ** (stage / (_STAGES - 1)))

    def roll(self, first: int, last: float, work: float) -> None:
        """Anneal against ever later horizons."""
        horizons = np.unique(np.linspace(first, last, 1 + round(self.temper.horizons)).round())
        ends = np.linspace(0, work, len(horizons) + 1)[1:] + self._state["work"]
        for horizon, end in zip(horizons, ends, strict=True):
            # On a huge graph, lighting the fire can use up the work of several horizons.
            if self._state["work"] < end and not self._stopped():
                self.light(self.vertices, int(horizon))
                self.anneal(end - self._state["work"], self.temper.warmth)

    def best(self) -> Found | None:
        """The best wall met, and what it leaves spent, in the game's own vertices.

        Where prices differ, what it loses is an estimate.
        """
        if self._state["best_lost"] == math.inf:
            return None
        lost = float(self._state["best_lost"])
        wall, turns = self._field.best[: self._state["best_size"]].T.astype(np.int64)
        self.light(wall)
        if self.funds.alike:
            wall = self._filled()
            turns = self.funds.capacity.searchsorted(np.arange(1, len(wall) + 1))
            lost = float(self._state["lost"])
        elif self._plain and self.funds.prices.shape[2] == 1:
            wall, turns = self._with_bargains(wall, turns)
        order = np.argsort(turns, kind="stable")
        return Found(lost, Schedule(self.region.vertices[wall[order]], turns[order]))

    def _filled(self) -> Ints:
        """Spend what the wall leaves on the last to burn; return it in order of arrival."""
        field, state = self._field, self._state
        turns = slice(state["last"] + 1)
        later = state["reached"] - field.reached_on[turns].cumsum()
        spare = int((self.funds.capacity[turns] + later).min() - state["wall_size"])
        if spare > 0:
            burning = np.flatnonzero(field.burns[1:] < NEVER) + 1
            lateness = field.burns[burning]
            burning = burning[lateness >= np.partition(lateness, -spare)[-spare]]
            order = np.lexsort((self.region.terrain.worth[burning], field.burns[burning]))
            self.light(np.concatenate([self.vertices, burning[order[-spare:]]]))
        wall = self.vertices
        return wall[np.argsort(field.time[wall], kind="stable")]

    def _with_bargains(self, wall: Ints, turns: Ints) -> tuple[Ints, Ints]:
        """Spend what each turn leaves on vertices that burn no sooner, where no price can move."""
        prices, burns = self.funds.prices[:, :, 0], self._field.burns
        listed, rows = prices.shape
        left = np.full(self._state["last"] + 1, self.funds.budget)
        np.subtract.at(left, turns, prices[wall, np.minimum(turns, rows) - 1])
        doomed = np.flatnonzero(burns[1:listed] < NEVER)[-_FILLERS:] + 1
        walls, times = [wall], [turns]
        for turn in range(len(left) - 1 if rows == 1 else min(len(left) - 1, rows), 0, -1):
            price = prices[doomed, min(turn, rows) - 1]
            offers = np.flatnonzero((burns[doomed] >= turn) & (price <= left[turn]))
            offers = offers[np.argsort(-self.region.terrain.worth[doomed[offers]] / price[offers])]
            bought = offers[price[offers].cumsum() <= left[turn]]
            walls.append(doomed[bought])
            times.append(np.full(len(bought), turn))
            doomed = np.delete(doomed, bought)
        return np.concatenate(walls), np.concatenate(times)


def _new_field(capacity: Floats) -> Field:
    size = len(capacity)
    return Field(
        state=np.zeros(1, FIELD),
        time=np.zeros(size, np.int32),
        burns=np.zeros(size, np.int32),
        held=np.empty(size, np.uint8),
        reached_on=np.zeros(size, np.int32),
        walls_on=np.zeros(size, np.int32),
        wall=np.empty(size, np.uint32),
        place=np.empty(size, np.int32),
        journal=np.empty((size, 3), np.int32),
        noted=np.zeros(size, np.uint8),
        queue=np.empty(1 << size.bit_length(), np.uint32),
        queued=np.zeros(size, np.uint8),
        former=np.empty(size, np.int32),
        todo=np.empty((_LONGEST_MOVE, 2), np.int32),
        capacity=capacity,
        fines=np.empty(size),
        best=np.empty((size, 2), np.int32),
    )


def _new_books(funds: Funds) -> Books:
    size = len(funds.capacity)
    return Books(
        terms=np.array([(funds.budget, funds.typical, funds.floor, 0)], TERMS),
        prices=funds.prices,
        turn=np.zeros(size, np.int32),
        paid=np.zeros(size, np.int64),
        spent_on=np.zeros(size, np.int64),
        ledger=np.empty((size, 3), np.int64),
        noted=np.zeros(size, np.uint8),
    )
