"""Two searches that take turns: one to beat the best plan, and one to lower the bound."""

import math

import numpy as np

from costfire.errors import NotApplicable
from costfire.game.game import Game
from costfire.solvers.attempt import Attempt
from costfire.solvers.branch import bits, tree
from costfire.solvers.branch.layout import FRONT, GUARDS, Stack, new_memory, new_scratch
from costfire.solvers.branch.region import Region
from costfire.solvers.mip.prices import all_alike
from costfire.solvers.playout import play_out

NAME = "branch-and-bound"
_STINT_WORK = 16_000_000  # arcs and words that a stint's steps might visit: some milliseconds
_STINTS_AN_ITERATION = 1


def objection(game: Game) -> str | None:
    """Why the search does not fit this game; None if it does."""
    if not game._contagion.plain:
        return "it needs a fire that crosses every edge on every turn"
    if game.values is not None:
        return "it counts vertices, and this game gives them values"
    if not all_alike(game):
        return f"it needs one price for all vertices on each turn, which {game.cost} does not give"
    return None


def run(attempt: Attempt, iterations: int | None = None) -> None:
    """Returns early, unsettled, if the answer depends on vertices outside the `Region`.

    `iterations` limits the work in a way that does not depend on the clock.
    """
    if reason := objection(attempt.game):
        raise NotApplicable(f"{NAME} does not fit this game: {reason}; use the method 'mip'")
    if not attempt.finished:
        Search(attempt).run(iterations * _STINTS_AN_ITERATION if iterations else math.inf)


class Search:
    """Goals and bounds count the vertices saved inside the region."""

    def __init__(self, attempt: Attempt) -> None:
        self.attempt = attempt
        self.region = region = Region(attempt.game)
        self.memory, self.room = new_memory(region.field), new_scratch(region.field)
        self.reached = -1
        self.bound = region.ceiling
        self._steps = 1 + _STINT_WORK // (1 + len(self.room.heads) + region.field.arcs.size)
        self._stints = 0

    @property
    def goal(self) -> int:
        """The least that is still of interest."""
        attempt, outside = self.attempt, self.region.outside
        wanted = max(attempt.value + 1, outside, attempt.target or 0)
        return max(self.reached + 1, math.ceil(min(wanted, attempt.game.graph.n)) - outside)

    def run(self, most_stints: float) -> None:
        self._prove(self.bound)
        main, side = self.region.stack(), self.region.stack()
        side_goal, stride, stints = self.bound, 1, 0
        while self._open() and self._stints < most_stints:
            self._stint(main, self.goal)
            if side_goal <= self.goal or not self._open():
                continue
            stints += 1
            if self._stint(side, side_goal) != tree.PAUSED:
                # Long strides while they are cheap: each refutation starts afresh.
                stride = stride * 2 if stints < 4 else max(1, stride // 2)
                stride = min(stride, 1 + (self.bound - self.goal) // 4)
                side, side_goal, stints = self.region.stack(), self.bound + 1 - stride, 0

    def _open(self) -> bool:
        return self.goal <= self.bound and not self.attempt.finished

    def _stint(self, stack: Stack, goal: int) -> int:
        result = tree.explore(self.region.field, stack, self.memory, self.room, goal, self._steps)
        if result == tree.REFUTED:
            self._prove(goal - 1)
        elif result == tree.FOUND:
            self._offer(stack)
        else:
            self._stints += 1
        return result

    def _prove(self, bound: int) -> None:
        self.bound = min(self.bound, bound)
        self.attempt.prove(self.region.outside + self.bound, NAME)

    def _offer(self, stack: Stack) -> None:
        region, attempt, top = self.region, self.attempt, stack.height[0] - 1
        guards = np.bitwise_or.reduce(stack.sets[: top + 1, GUARDS])
        if np.bitwise_count(stack.sets[top, FRONT]).sum() <= stack.frames[top]["left"]:
            guards |= stack.sets[top, FRONT]
        schedule, burnt = region.plan(bits.unpacked(guards, region.size))
        self.reached = max(self.reached, region.size - int(burnt.sum()))
        if region.whole or not region.exits[burnt].any():
            attempt.offer(play_out(attempt, schedule), NAME)
