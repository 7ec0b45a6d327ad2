"""Runs of the annealer that plays every trial on the engine."""

import math
from collections.abc import Callable

import numpy as np

from costfire.game.engine import play
from costfire.game.engine.layout import FOREVER
from costfire.game.game import Game
from costfire.game.match import Match
from costfire.game.record import Schedule
from costfire.solvers.search.kernels.common import Terrain
from costfire.solvers.search.kernels.playout import anneal
from costfire.solvers.search.kernels.wishes import WALK, Wishes
from costfire.solvers.search.runs import NO_DEFENCES, Found, Order, between

_STINT = 2_000_000
_STAGES = 6
_PYTHON_TURN = 2_000  # the work charged for a turn that a user's function prices


class Playouts:
    """`polish` starts from a known plan; `afresh` from none; `rolling` looks ever further."""

    styles: tuple[str, ...] = ("polish", "rolling", "afresh")

    def __init__(self, game: Game, terrain: Terrain) -> None:
        self.game = game
        self.terrain = terrain

    def run(self, order: Order, stopped: Callable[[], bool]) -> Found | None:
        random, match = order.random, Match(self.game)
        wishes = _new_wishes(self.game.graph.n)
        walk = wishes.walk[0]
        walk["key"] = random.getrandbits(64)
        walk["best_lost"] = math.inf
        walk["thrift"] = between(random, 0.02, 0.15)
        walk["patience"] = between(random, 0.05, 1)
        heat = between(random, 0.15, 0.5 + math.sqrt(order.start.lost) / 8)
        horizons = [FOREVER] * _STAGES
        if order.style == "rolling":
            reach = random.randint(2, max(3, int(order.start.schedule.turns.max(initial=0))))
            horizons[:3] = (reach + 1) // 2, reach, reach + 1
        plan = np.column_stack(order.start.schedule if order.style == "polish" else NO_DEFENCES)

        for stage, horizon in enumerate(horizons):
            walk["temperature"] = heat * (0.12 / heat) ** (stage / (_STAGES - 1))
            if horizon != walk["horizon"]:
                walk["horizon"] = horizon
                self._restart(match, wishes, wishes.accepted[: walk["size"]] if stage else plan)
            until = order.work * (stage + 1) // _STAGES
            # A stage lasts for one whole game at least, however long that is.
            while (walk["work"] < until or walk["needed"] == -math.inf) and not stopped():
                self._advance(match, wishes, until)
        if walk["best_lost"] == math.inf:
            return None
        vertices, turns = wishes.best[: walk["best_size"]].T.astype(np.int64)
        return Found(float(walk["best_lost"]), Schedule(vertices, turns))

    def _restart(self, match: Match, wishes: Wishes, plan: np.ndarray) -> None:
        """Put a plan on trial, to be accepted whatever its score."""
        game, walk = self.game, wishes.walk[0]
        wishes.listed[:] = 0
        wishes.listed[plan[:, 0]] = 1
        wishes.trial[: len(plan)] = plan
        walk["trial_size"], walk["trial_eager"], walk["needed"] = len(plan), 1, -math.inf
        walk["lost"] = walk["delay"] = walk["spent"] = walk["bought"] = 0
        seed = np.uint64(game.seed)
        play.begin(game._arena, match.board, game._roots, game._immune, game._budget, seed)

    def _advance(self, match: Match, wishes: Wishes, until: int) -> None:
        walk = wishes.walk[0]
        work = int(walk["work"])
        until = min(until, work + _STINT) if work < until else work + _STINT // 100
        if self.game._program.live:
            match._priced_turn = until = 0  # the same turn of another game has other prices
            walk["work"] += _PYTHON_TURN
        anneal(self.game._arena, match.tariff(), match.board, self.terrain, wishes, until)


def _new_wishes(n: int) -> Wishes:
    accepted, trial, best = np.empty((3, n + 1, 2), np.int32)
    return Wishes(
        walk=np.zeros(1, WALK),
        accepted=accepted,
        trial=trial,
        best=best,
        bought=np.empty(n, np.int32),
        listed=np.zeros(n, np.uint8),
        due=np.empty(n, np.int32),
        status=np.zeros(n, np.uint8),
        changed_at=np.zeros(n, np.int32),
        fire=np.empty(n, np.uint32),
    )
