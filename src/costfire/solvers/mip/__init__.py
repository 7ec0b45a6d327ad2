"""The method `mip`: a time-indexed integer programme, solved by HiGHS."""

from costfire.solvers.mip.horizon import run
from costfire.solvers.mip.part import Relaxation, relax, solve_part
from costfire.solvers.mip.prices import objection

__all__ = ["Relaxation", "objection", "relax", "run", "solve_part"]
