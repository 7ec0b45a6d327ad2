"""The best way to prove a general game on one thread."""

from costfire.solvers import branch, mip
from costfire.solvers.attempt import Attempt


def run(attempt: Attempt, iterations: int | None = None) -> None:
    """Raises `NotApplicable` where no prover fits, and may return before the attempt is settled.

    `iterations` limits the work in a way that does not depend on the clock.
    """
    if branch.objection(attempt.game) is None:
        branch.run(attempt, iterations)
    else:
        mip.run(attempt, iterations)
