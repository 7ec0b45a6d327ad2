"""A quick way to end a game, for methods that have no plan of their own yet."""

from costfire.policies.greedy import Greedy
from costfire.solvers.attempt import Attempt
from costfire.solvers.trial import Trial


def finish_greedily(attempt: Attempt, trial: Trial, method: str) -> None:
    """Offer the match as a greedy policy plays it on, for as many turns as there is time for."""
    try:
        Greedy(("threat", "degree")).play(trial)
    finally:
        attempt.offer(trial.outcome(), method)
