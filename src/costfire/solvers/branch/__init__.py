"""The method `branch-and-bound`: a compiled search on bit sets, for prices that are all alike."""

from costfire.solvers.branch.driver import objection, run

__all__ = ["objection", "run"]
