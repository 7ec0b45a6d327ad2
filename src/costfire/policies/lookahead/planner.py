"""One game's look-ahead: how the effort is shared among turns, futures and rounds."""

import math
import time

import numpy as np

from costfire.arrays import Array
from costfire.game.engine import price, streams
from costfire.game.engine.layout import FOREVER, OPEN, Tariff
from costfire.game.match import Match, OutOfTime
from costfire.policies.lookahead import layout
from costfire.policies.lookahead.anneal import act, anneal
from costfire.policies.lookahead.layout import BEST, CANDIDATE, MOST_FUTURES
from costfire.policies.lookahead.survey import KNOBS, new_survey, take_survey

KNOBS[:8] = 0.35, 0.7, 0.3, 0.05, 0.25, 0.0, 0.5, 3
KNOBS[10:17] = 3, 3, 1.5, 2, 1.5, 1, 0.4
P = dict(
    first=0.35,
    first_exact=0.7,
    later=2.0,
    k=0.25,
    rounds=1,
    rounds_exact=5,
    heat=0.1,
    heat_exact=0.7,
    opening=0.15,
    polish=0.3,
)

_STINT_WORK = 5_000_000  # vertices and arcs visited between looks at the clock, at most
_LEAST_ALLOWANCE = 16
_SHORTEST_HORIZON, _LONGEST_HORIZON = 6, 128


class Planner:
    """Plays one match, and simulates about `effort` turns in all to choose its moves."""

    def __init__(self, match: Match, effort: int) -> None:
        game = match.game
        self.match = match
        self.trial = match.copy()
        self.left = effort
        self.horizon = min(max(effort // 100, _SHORTEST_HORIZON), _LONGEST_HORIZON)
        self.survey = new_survey(game)
        self.scratch = layout.new_scratch(game.graph.n)
        self.search = layout.new_search(game.graph.n)
        self.progress = self.search.progress[0]
        self.live = game._program.live
        self.stint = max(1, _STINT_WORK // (game.graph.n + len(game.graph.indices)))
        self.uncertain = game._contagion.random or _redraws(game._tariff)
        self.expected_turns = 0.0  # still to come, by the last search; 0 before the first

    def play(self) -> None:
        match = self.match
        take_survey(match.game._arena, match.board, self.survey)
        wait = 1
        while match.running and self.left >= _LEAST_ALLOWANCE:
            if match.prices().min() <= match.game._budget:
                self._plan()
            match.run(self._act, match.turn + wait - 1)
        match.run(self._act)

    def _act(self, last: int) -> bool:
        match = self.match
        arena, tariff = match.game._arena, match.tariff()
        return act(arena, tariff, match.board, self.survey, self.scratch, self.search, last)

    def _plan(self) -> None:
        """Improve the best plan with this turn's share of the effort."""
        match, progress, plans = self.match, self.progress, self.search.plans
        first = not self.expected_turns
        if self.uncertain:
            share = P["first"] if first else min(0.5, P["later"] / (self.expected_turns + 1))
        else:
            share = P["first_exact"] if first else min(0.5, P["later"] / (self.expected_turns + 1))
        allowance = max(_LEAST_ALLOWANCE, int(self.left * share))
        self._refresh()
        rollouts = allowance / (self.expected_turns or 6)
        futures = min(MOST_FUTURES, 2 + int(P["k"] * math.sqrt(rollouts))) if self.uncertain else 1
        self.search.seeds[:futures] = sample_futures(match, futures)
        progress["futures"], progress["best_loss"] = futures, math.inf
        progress["horizon"] = min(match.turn - 1 + self.horizon, FOREVER)
        progress["key"] = streams.derive(match.game.seed, streams.LOOKAHEAD, match.turn)
        progress["may_idle"] = bool(self.live)
        heat = P["heat"] if self.uncertain else P["heat_exact"]
        rounds = int(P["rounds" if self.uncertain else "rounds_exact"]) if first else 1
        start = plans[BEST].copy()
        for _ in range(rounds):
            plans[CANDIDATE] = start
            self._round(
                int(allowance * (1 - P["polish"]) / rounds),
                heat,
                P["opening"] * (1 if first else 0.5),
            )
        plans[CANDIDATE] = plans[BEST]
        self._round(int(allowance * P["polish"]), heat / 3, 0)
        self.expected_turns = max(float(progress["best_turns"]) - 1, 1)

    def _refresh(self) -> None:
        """Bring the survey and the plan up to this turn."""
        match, plan = self.match, self.search.plans[BEST]
        pull, children = self.survey.pull.copy(), self.survey.children.copy()
        take_survey(match.game._arena, match.board, self.survey)
        if not self.uncertain:
            # The plan must mean what it meant, so that it can only improve from turn to turn.
            self.survey.pull[:], self.survey.children[:] = pull, children
        held, due = plan["held"][: plan["size"]], plan["due"][: plan["size"]]
        kept = np.flatnonzero(match.board.status[held] == OPEN)
        held[: len(kept)], due[: len(kept)], plan["size"] = held[kept], due[kept], len(kept)

    def _round(self, allowance: int, heat: float, opening: float) -> None:
        """Anneal from the candidate plan."""
        match, progress = self.match, self.progress
        progress["allowance"], progress["heat"], progress["opening"] = allowance, heat, opening
        progress["spent"] = progress["judged"] = progress["tolerance"] = 0
        boards = match.board, self.trial.board
        rest = self.survey, self.scratch, self.search, 1 if self.live else self.stint
        while anneal(match.game._arena, self._tariff(), *boards, *rest):
            if time.monotonic() > match.deadline:
                raise OutOfTime
        self.left -= int(progress["spent"])

    def _tariff(self) -> Tariff:
        """The cost on the next turn to be simulated. Every rollout starts at the real prices."""
        tariff = self.match.tariff()
        if not (self.live and self.progress["rolling"]):
            return tariff
        tables = tariff.tables.copy()
        for row, purpose, fill in self.live:
            state = self.trial.state(purpose)
            tables[row] = fill(state)
            self.uncertain = self.uncertain or "rng" in vars(state)
        return tariff._replace(tables=tables)


def sample_futures(match: Match, count: int) -> Array:
    """Seeds to stand in for the board's `turn_seed`, and which owe nothing to it."""
    key = streams.derive(match.game.seed, streams.LOOKAHEAD, match.turn, 0)
    return np.array([streams.derive(key, i) for i in range(count)], dtype=np.uint64)


def _redraws(tariff: Tariff) -> bool:
    """Whether any built-in part of the cost is drawn afresh on each turn."""
    drawn = (price.HESITANCY, price.RANGE, price.THREAT)
    return any(line[0] in drawn and line[3] > 0 for line in tariff.code.tolist())
