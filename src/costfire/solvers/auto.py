"""The choice among the methods."""

from importlib import import_module

from costfire.solvers import bounds
from costfire.solvers.attempt import Attempt
from costfire.solvers.methods import run_method


def run(attempt: Attempt, *, jobs: int, iterations: int | None = None) -> None:
    bounds.prove_by_tree(attempt)
    first = attempt.within(attempt.seconds_left / 4)
    run_method("search", first, jobs=jobs, iterations=iterations)
    if not attempt.finished and iterations is None:
        import_module("costfire.solvers.prove").run(attempt)
