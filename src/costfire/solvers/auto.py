"""The choice among the methods: a special case, or search with a proof where one is in reach."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from costfire.errors import NotApplicable
from costfire.game.match import OutOfTime
from costfire.solvers import bounds
from costfire.solvers.attempt import Attempt
from costfire.solvers.finish import offer_first_plan
from costfire.solvers.methods import SPECIAL_CASES, run_method
from costfire.solvers.treewidth.horizons import is_narrow

# A proof is in reach where few vertices can burn, or few do, or the graph is nearly a tree.
_FEW_REACHABLE = 150
_FEW_BURNT = 40
_NARROW_REACHABLE = 5000
_NARROW_WIDTH = 3
_FEW_TO_ENUMERATE = 40

_FIRST_PLANS = 0.03, 1e-4  # seconds of search before a proof: at least, and for each vertex
_POSITIONS_AN_ITERATION = 20  # of `exhaustive`, in the time of one iteration of search


def run(attempt: Attempt, *, jobs: int, iterations: int | None = None) -> None:
    if _special_case(attempt):
        return
    bounds.prove_by_tree(attempt)
    if attempt.settled:
        attempt.notes.append("The game with no defences, and its infection tree, give the answer.")
        offer_first_plan(attempt, "")
        return
    attempt.notes.append("No special case applies, so search looked for plans.")
    try:
        if iterations is not None:
            _by_count(attempt, jobs, iterations)
        else:
            _by_clock(attempt, jobs)
    finally:
        if attempt.found_by:
            attempt.notes.append(f"The plan is from {attempt.found_by}.")
        proof = "the infection tree" if attempt.proven_by == bounds.NAME else attempt.proven_by
        attempt.notes.append(f"The bound is from {proof}.")


def _special_case(attempt: Attempt) -> bool:
    for name, shape in SPECIAL_CASES.items():
        with suppress(NotApplicable):
            run_method(name, attempt.within(attempt.seconds_left / 2))
            if attempt.value >= attempt.bound:
                attempt.notes.append(f"{shape}, so {name} solves the game exactly.")
                attempt.credit(name)
                return True
    return False


def _by_count(attempt: Attempt, jobs: int, iterations: int) -> None:
    """One method after the other, so that the result does not depend on the clock."""
    run_method("search", attempt, jobs=jobs, iterations=iterations)
    if not attempt.finished and _worth_proving(attempt, _provable_shape(attempt)):
        _prove(attempt, iterations)


def _by_clock(attempt: Attempt, jobs: int) -> None:
    # A user's function runs on one thread: it holds the interpreter, and may keep state.
    alone = jobs == 1 or bool(attempt.game._program.live)
    shape = _provable_shape(attempt)
    stint = _FIRST_PLANS[0] + _FIRST_PLANS[1] * attempt.idle.burnt
    warmed_up = attempt.elapsed + min(stint, attempt.seconds_left / 5, 2)

    def ready() -> bool:
        return attempt.elapsed > warmed_up and bool(shape or _few_burn(attempt))

    run_method("search", attempt.within(until=ready), jobs=jobs)
    if attempt.settled or not _worth_proving(attempt, shape) or attempt.finished:
        return
    if alone:
        _prove(attempt.within(attempt.seconds_left * 0.6))
    else:
        _prove_beside_search(attempt.within(), jobs - 1)
    if not attempt.finished:
        run_method("search", attempt, jobs=jobs)


def _prove_beside_search(share: Attempt, jobs: int) -> None:
    with ThreadPoolExecutor(1) as pool:
        try:
            proof = pool.submit(_prove, share)
            run_method("search", share.within(until=proof.done), jobs=jobs)
            proof.result()
        finally:
            share.stop()


def _prove(attempt: Attempt, iterations: int | None = None) -> None:
    from costfire.solvers import exhaustive, prove

    with suppress(OutOfTime):
        try:
            prove.run(attempt)
        except NotApplicable:
            if attempt.idle.burnt > _FEW_TO_ENUMERATE and not _few_burn(attempt):
                attempt.notes.append("No exact method fits a game of this size and cost.")
                return
            exhaustive.run(attempt, (iterations or math.inf) * _POSITIONS_AN_ITERATION)


def _worth_proving(attempt: Attempt, shape: str) -> bool:
    why = shape or (_few_burn(attempt) and f"a plan loses fewer than {_FEW_BURNT} vertices")
    if why:
        attempt.notes.append(f"A proof was in reach, since {why}.")
    else:
        attempt.notes.append(
            f"No proof was tried, since the fire can reach {attempt.idle.burnt} vertices "
            "and no plan stops it early."
        )
    return bool(why)


def _provable_shape(attempt: Attempt) -> str:
    """Why the graph alone puts a proof in reach, if it does."""
    reachable = attempt.idle.burnt
    if reachable <= _FEW_REACHABLE:
        return f"the fire reaches only {reachable} vertices if left alone"
    if reachable <= _NARROW_REACHABLE and is_narrow(attempt, _NARROW_WIDTH):
        return f"the graph has treewidth {_NARROW_WIDTH} or less"
    return ""


def _few_burn(attempt: Attempt) -> bool:
    best = attempt.best
    return best is not None and best.burnt - len(attempt.game._roots) < _FEW_BURNT
