"""A game in progress, driven from Python through the compiled steps."""

import copy
import time
from collections.abc import Callable, Sequence

import numpy as np

from costfire.arrays import Ints, frozen
from costfire.errors import IllegalMove
from costfire.game.engine import play
from costfire.game.engine.layout import (
    BURNING,
    DEFENDED,
    FOREVER,
    UNPAYABLE,
    Board,
    Ranking,
    Tariff,
    new_board,
)
from costfire.game.game import Game
from costfire.game.outcome import Outcome
from costfire.game.record import Record, Schedule
from costfire.game.state import State

_STINT_SECONDS = 0.02


class OutOfTime(Exception):
    """A match passed its deadline before it ended."""


class Match:
    """A board and the game it belongs to. Vertices are indices here, not labels.

    Past `deadline`, a time on `time.monotonic`, playing on raises `OutOfTime`.
    """

    def __init__(self, game: Game, deadline: float = float("inf")) -> None:
        self.game = game
        self.deadline = deadline
        self.board = new_board(game.graph.n)
        self.running: bool = play.begin(
            game._arena, self.board, game._roots, game._immune, game._budget, np.uint64(game.seed)
        )
        self.drew = game.cost.random or game._contagion.random
        self._tariff = game._tariff
        self._priced_turn = 0

    @property
    def turn(self) -> int:
        """The turn about to be played."""
        return int(self.board.tally[0]["turns"]) + 1

    def tariff(self) -> Tariff:
        """The cost for the engine; with a user's function in it, good for this turn only."""
        live = self.game._program.live
        if live and self._priced_turn != self.turn:
            tables = self._tariff.tables.copy()
            for row, purpose, fill in live:
                state = self.state(purpose)
                tables[row] = fill(state)
                self.drew = self.drew or "rng" in vars(state)
            self._tariff, self._priced_turn = self._tariff._replace(tables=tables), self.turn
        return self._tariff

    def prices(self) -> Ints:
        """This turn's price of every vertex; UNPAYABLE where it is not open."""
        prices = np.empty(self.game.graph.n, dtype=np.int64)
        play.price_all(self.game._arena, self.tariff(), self.board, prices)
        return prices

    def state(self, purpose: int) -> State:
        game, seed = self.game, int(self.board.tally[0]["turn_seed"])
        return State(game.graph, game.budget, game._arena, Record.of(self.board), seed, purpose)

    def step(self, vertices: Sequence[int] | Ints) -> None:
        """Play one turn with these defences. After an `IllegalMove` the match is spoilt."""
        turn = self.turn
        self.follow(Schedule(np.asarray(vertices), np.full(len(vertices), turn)), turn)

    def follow(self, schedule: Schedule, last: int = FOREVER) -> None:
        """Play a schedule from this turn up to turn `last`, or to the end."""
        vertices, turns = (frozen(part, np.int64) for part in schedule)

        def stint(until: int) -> bool:
            done = int(turns.searchsorted(self.turn))
            running, fault = play.follow(
                self.game._arena, self.tariff(), self.board, vertices[done:], turns[done:], until
            )
            if fault != play.LEGAL:
                raise self._illegal(int(vertices[done + fault]), int(turns[done + fault]), running)
            return running

        if not self.running and len(turns) and turns[-1] >= self.turn:
            first = turns.searchsorted(self.turn)
            raise self._illegal(int(vertices[first]), int(turns[first]), running=False)
        self.run(stint, last)

    def play(self, ranking: Ranking, last: int = FOREVER) -> None:
        """Let a greedy policy play up to turn `last`, or to the end."""
        arena = self.game._arena
        self.run(lambda until: play.play(arena, self.tariff(), ranking, self.board, until), last)

    def run(self, stint: Callable[[int], bool], last: int = FOREVER) -> None:
        """Call `stint(until)`, which plays up to that turn and says whether the game goes on.

        Stints are short, so that a deadline, Ctrl-C and a user's cost each get their say.
        """
        most = 1 if self.game._program.live else FOREVER
        length = min(most, max(1, 100_000 // self.game.graph.n))
        while self.running and self.turn <= last:
            if (began := time.monotonic()) > self.deadline:
                raise OutOfTime
            self.running = stint(min(self.turn + length - 1, last))
            quick = time.monotonic() - began < _STINT_SECONDS
            length = min(most, length * 2) if quick else max(1, length // 2)

    def copy(self) -> "Match":
        twin = copy.copy(self)
        twin.board = Board(*(part.copy() for part in self.board))
        return twin

    def outcome(self) -> Outcome:
        """Let the fire run its course with no more defences, and report."""
        if self.running:
            self.follow(Schedule(np.empty(0, np.int64), np.empty(0, np.int64)))
        board = self.board  # a finished board never changes, so it needs no copy
        record = Record(self.turn - 1, board.status, board.changed_at, board.paid)
        return Outcome(self.game, record, self.drew)

    def _illegal(self, vertex: int, turn: int, running: bool) -> IllegalMove:
        board, price = self.board, int(self.board.work[0])
        if not running:
            reason = f"the game ended after turn {self.turn - 1}"
        elif board.status[vertex] == BURNING:
            reason = "it is burning"
        elif board.status[vertex] == DEFENDED:
            reason = "it is already defended" if board.changed_at[vertex] else "it is immune"
        elif price == UNPAYABLE:
            reason = "its price cannot be paid"
        else:
            spent = board.paid[(board.status == DEFENDED) & (board.changed_at == turn)].sum()
            reason = (
                f"its price of {price} takes the turn's spending to {int(spent) + price}, "
                f"over the budget of {self.game.budget}"
            )
        label = self.game.graph.labels_of([vertex])[0]
        return IllegalMove(f"turn {turn}: cannot defend {label!r}: {reason}")
