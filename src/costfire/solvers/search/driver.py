"""Runs the portfolio on threads, against the clock or for a count of runs."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from random import Random

from costfire.game.engine.layout import BURNING
from costfire.game.game import Game
from costfire.game.match import Match
from costfire.game.outcome import Outcome
from costfire.solvers.attempt import Attempt
from costfire.solvers.search.openings import greedy_policies, play_greedy
from costfire.solvers.search.portfolio import Portfolio, annealers_for
from costfire.solvers.search.runs import NO_DEFENCES, Annealer, Found, Order, terrain_of

_ROUND = 8  # with a count of runs, this many are planned before any of them is heard
_VERTICES_IN_MEMORY = 8_000_000  # over all threads


def run(attempt: Attempt, *, jobs: int, iterations: int | None = None) -> None:
    """Offer ever better plans until the attempt is finished, or for `iterations` runs.

    With `iterations` the plans depend on neither `jobs` nor the clock, unless time runs out.
    """
    game = attempt.game
    play_greedy(attempt, greedy_policies(game), attempt.deadline)
    if attempt.finished or attempt.best is None or attempt.best.turns == 0:
        return
    if game._budget < game._tariff.floor:
        return
    jobs = 1 if game._program.live else max(1, min(jobs, _VERTICES_IN_MEMORY // game.graph.n))
    search = _Search(attempt, attempt.best)
    if iterations is None:
        search.on_threads(jobs, search.run_freely)
    else:
        for done in range(0, iterations, _ROUND):
            if search.stopped():
                break
            search.run_round(min(_ROUND, iterations - done), jobs)


def warm(game: Game) -> None:
    """Compile, or load, the kernels that `run` needs for this game."""
    tiny = Game([(0, 1), (0, 2), (1, 3)], roots=[0])
    match = Match(tiny)
    greedy_policies(tiny)[0].play(match)
    for annealer in annealers_for(tiny, terrain_of(tiny)):
        order = Order(annealer.styles[0], Found(3, NO_DEFENCES), 1, Random(0))
        annealer.run(order, lambda: False)


class _Search:
    def __init__(self, attempt: Attempt, first: Outcome) -> None:
        self.attempt = attempt
        self.terrain = terrain_of(attempt.game)
        self.portfolio = Portfolio(attempt.game, self.terrain, self._found(first))
        self._heard = first
        self._lock = threading.Lock()
        self._failed = False

    def stopped(self) -> bool:
        return self._failed or self.attempt.finished or self.portfolio.best.lost == 0

    def run_freely(self) -> None:
        """One thread's work against the clock, taking up the plans of other methods too."""
        while not self.stopped():
            with self._lock:
                if (best := self.attempt.best) is not None and best is not self._heard:
                    self._heard = best
                    self.portfolio.adopt(self._found(best))
                annealer, order = self.portfolio.next()
            found = annealer.run(order, self.stopped)
            with self._lock:
                self._hear(order, found)

    def run_round(self, count: int, jobs: int) -> None:
        runs = [self.portfolio.next() for _ in range(count)]
        waiting = list(enumerate(runs))
        results: dict[int, Found | None] = {}

        def work() -> None:
            while taken := self._take(waiting):
                position, (annealer, order) = taken
                results[position] = annealer.run(order, self.stopped)

        self.on_threads(min(jobs, count), work)
        for position, (_, order) in enumerate(runs):
            self._hear(order, results.get(position))

    def on_threads(self, jobs: int, work: Callable[[], None]) -> None:
        """Work on this thread and others. An error on one, or Ctrl-C, stops them all."""

        def guarded() -> None:
            try:
                work()
            except BaseException:
                self._failed = True
                raise

        with ThreadPoolExecutor(max(1, jobs - 1)) as pool:
            others = [pool.submit(guarded) for _ in range(jobs - 1)]
            guarded()
            for other in others:
                other.result()

    def _take(
        self, waiting: list[tuple[int, tuple[Annealer, Order]]]
    ) -> tuple[int, tuple[Annealer, Order]] | None:
        with self._lock:
            return waiting.pop() if waiting and not self.stopped() else None

    def _hear(self, order: Order, found: Found | None) -> None:
        if found is not None and found.lost < self.portfolio.best.lost:
            self.attempt.offer(found.schedule, "search")
        self.portfolio.learn(order, found)

    def _found(self, outcome: Outcome) -> Found:
        lost = math.fsum(self.terrain.worth[outcome._record.status == BURNING])
        return Found(lost, outcome._record.schedule())
