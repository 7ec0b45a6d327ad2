"""The greedy policies, whose best plan the search starts from."""

import math
from contextlib import suppress

from costfire.game.game import Game
from costfire.game.match import OutOfTime
from costfire.policies.greedy import PAPER_POLICIES, Greedy
from costfire.solvers.attempt import Attempt
from costfire.solvers.finish import offer_first_plan

_SHARE = 0.05  # of the time, or else
_LEAST_SECONDS = 0.5  # if that is more


def play_greedy(attempt: Attempt, method: str, *, hurried: bool) -> None:
    """Offer each policy's plan. In a hurry, leave out those that a huge graph makes too slow."""
    offer_first_plan(attempt, method)
    seconds = max(_LEAST_SECONDS, _SHARE * attempt.seconds_left) if hurried else math.inf
    share, policies = attempt.within(seconds), _policies(attempt.game)[1:]
    for played, policy in enumerate(policies):
        if share.finished:
            return
        # A policy that contains the fire early needs little time, however slow its turns are.
        trial = share.within(2 * share.seconds_left / (len(policies) - played)).trial()
        with suppress(OutOfTime):
            policy.play(trial)
            attempt.offer(trial.outcome(), method)


def _policies(game: Game) -> list[Greedy]:
    """Those that play differently, with the threat-first ones, which are quick, at the head."""
    names = ["threat/degree", *PAPER_POLICIES, "low-degree"]
    if game.values is not None:
        names += ["threat/value", "value", "value/threat"]
    distinct = {tuple(Greedy.named(name).deciding_keys(game.cost)): None for name in names}
    return [Greedy(keys) for keys in sorted(distinct, key=lambda keys: keys[:1] != ("threat",))]
