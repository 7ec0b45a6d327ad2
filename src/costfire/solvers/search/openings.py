"""The greedy policies, whose best plan the search starts from."""

import math

from costfire.game.game import Game
from costfire.game.match import Match, OutOfTime
from costfire.game.outcome import Outcome
from costfire.policies.greedy import PAPER_POLICIES, Greedy
from costfire.solvers.attempt import Attempt


def greedy_policies(game: Game) -> list[Greedy]:
    """Those that play differently, with the threat-first ones, which are quick, at the head."""
    names = ["threat/degree", *PAPER_POLICIES, "low-degree"]
    if game.values is not None:
        names += ["threat/value", "value", "value/threat"]
    distinct = {tuple(Greedy.named(name).deciding_keys(game.cost)): None for name in names}
    return [Greedy(keys) for keys in sorted(distinct, key=lambda keys: keys[:1] != ("threat",))]


def play_greedy(attempt: Attempt, policies: list[Greedy], deadline: float) -> list[Outcome]:
    """Offer each policy's plan, and return those of the first policies, finished in time."""
    outcomes = []
    for policy in policies:
        if attempt.best is not None and attempt.settled:
            break
        match = Match(attempt.game, math.inf if attempt.best is None else deadline)
        try:
            policy.play(match)
        except OutOfTime:
            break
        outcomes.append(attempt.offer(match.outcome(), "search"))
    return outcomes
