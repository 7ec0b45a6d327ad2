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
_NARROW_REACHABLE = 20_000
_NARROW_WIDTH = 3
_FEW_TO_ENUMERATE = 40

_QUICK_ARCS = 100_000  # up to here a greedy game takes no time worth saving for search
_QUICK_POSITIONS = 1000
_FIRST_PLANS = 0.03, 1e-4  # seconds of search before a proof: at least, and for each vertex
_POSITIONS_AN_ITERATION = 20  # of `exhaustive`, in the time of one iteration of search


def run(attempt: Attempt, *, jobs: int, iterations: int | None = None) -> None:
    if _special_case(attempt):
        return
    attempt.notes.append("No special case solves the game.")
    try:
        _easy_ways(attempt)
        if attempt.finished:
            return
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


def _easy_ways(attempt: Attempt) -> None:
    """What needs no compiled code but the game's own, so that an easy game waits for no more."""
    quick = len(attempt.game.graph.indices) <= _QUICK_ARCS
    if quick:
        offer_first_plan(attempt, "search")
    bounds.prove_by_tree(attempt)
    if quick and attempt.idle.burnt <= _FEW_TO_ENUMERATE and not attempt.finished:
        share = attempt.within(attempt.seconds_left / 4)
        run_method("exhaustive", share, positions=_QUICK_POSITIONS)
        if attempt.settled:
            attempt.notes.append("The game is small enough to try every strategy.")


def _by_count(attempt: Attempt, jobs: int, iterations: int) -> None:
    """One method after the other, so that the result does not depend on the clock."""
    run_method("search", attempt, jobs=jobs, iterations=iterations)
    if not attempt.finished and _worth_proving(attempt, _call_for_proof(attempt)):
        _prove(attempt, iterations)


def _by_clock(attempt: Attempt, jobs: int) -> None:
    # A user's function runs on one thread: it holds the interpreter, and may keep state.
    alone = jobs == 1 or bool(attempt.game._program.live)
    endless = attempt.seconds_left == math.inf
    call = _call_for_proof(attempt) or "only a proof ends a run with no time limit" * endless
    stint = _FIRST_PLANS[0] + _FIRST_PLANS[1] * attempt.idle.burnt
    warmed_up = attempt.elapsed + min(stint, attempt.seconds_left / 5, 2)

    def ready() -> bool:
        return attempt.elapsed > warmed_up and bool(call or _few_burn(attempt))

    run_method("search", attempt.within(until=ready), jobs=jobs)
    if attempt.settled or not _worth_proving(attempt, call) or attempt.finished:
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
    from costfire.solvers import prove

    with suppress(NotApplicable, OutOfTime):
        prove.run(attempt, iterations)
    if attempt.finished:
        return
    if attempt.idle.burnt <= _FEW_TO_ENUMERATE or _few_burn(attempt):
        positions = (iterations or math.inf) * _POSITIONS_AN_ITERATION
        run_method("exhaustive", attempt, positions=positions)
    elif iterations is None:
        attempt.notes.append("No exact method can finish a game of this size and cost.")


def _worth_proving(attempt: Attempt, call: str) -> bool:
    why = call or (_few_burn(attempt) and f"a plan loses fewer than {_FEW_BURNT} vertices")
    if why:
        attempt.notes.append(f"Search looked for plans, and a proof was due, since {why}.")
    else:
        attempt.notes.append(
            f"Search had all the time, since the fire can reach {attempt.idle.burnt} vertices "
            "and no plan was found to stop it early."
        )
    return bool(why)


def _call_for_proof(attempt: Attempt) -> str:
    """Why to try a proof whatever plans are found, if there is a reason."""
    reachable = attempt.idle.burnt
    if reachable <= _FEW_REACHABLE:
        return f"the fire reaches only {reachable} vertices if left alone"
    if attempt.target is not None:
        return "only a proof can answer no"
    if reachable <= _NARROW_REACHABLE and is_narrow(attempt, _NARROW_WIDTH):
        return f"the graph has treewidth {_NARROW_WIDTH} or less"
    return ""


def _few_burn(attempt: Attempt) -> bool:
    best = attempt.best
    return best is not None and best.burnt - len(attempt.game._roots) < _FEW_BURNT
