"""What the methods working on one game share: the clock, the best plan and the best bound.

A method is a function `run(attempt)`. It raises `NotApplicable`, or offers plans and proves
bounds until `attempt.finished`. Several may run at once, on threads.
"""

import math
import threading
import time
from collections.abc import Callable

from costfire.game.game import Game
from costfire.game.outcome import Outcome
from costfire.game.record import Schedule
from costfire.game.replay import replay_schedule


class Attempt:
    """Values are in the game's own terms: vertices saved, or their total value."""

    def __init__(
        self,
        game: Game,
        seconds: float = math.inf,
        target: float | None = None,
        on_change: Callable[["Attempt"], None] | None = None,
    ) -> None:
        self.game = game
        self.target = target
        self.deadline = time.monotonic() + seconds
        self.best: Outcome | None = None
        self.found_by = ""
        self.bound = math.inf
        self.proven_by = ""
        self._on_change = on_change
        self._lock = threading.Lock()

    @property
    def value(self) -> float:
        return -math.inf if self.best is None else self.best.value

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def settled(self) -> bool:
        """Whether the question has its answer."""
        if self.target is not None and not self.value < self.target <= self.bound:
            return True
        return self.value >= self.bound

    @property
    def finished(self) -> bool:
        return self.settled or self.seconds_left == 0

    def stop(self) -> None:
        self.deadline = -math.inf

    def offer(self, plan: Schedule | Outcome, method: str) -> Outcome:
        """Keep a plan if it is the best so far. A schedule is replayed under the rules first."""
        outcome = plan if isinstance(plan, Outcome) else replay_schedule(self.game, plan)
        with self._lock:
            if outcome.value > self.value:
                self.best, self.found_by = outcome, method
                self._changed()
        return outcome

    def prove(self, bound: float, method: str) -> None:
        """Record that no strategy does better than `bound`."""
        with self._lock:
            if bound < self.bound:
                self.bound, self.proven_by = bound, method
                self._changed()

    def _changed(self) -> None:
        if self._on_change:
            self._on_change(self)
