"""Theorem 4: from a 2N2P-SAT formula to a game on a Sea Fan, and from a strategy back.

>>> import costfire as cf
>>> formula = Formula([(1, 2, 3), (1, -2, -3), (-1, 2, -3), (-1, -2, 3)])
>>> solution = cf.solve(to_game(formula), "mip", target=target(formula))
>>> solution.saved, solution.answer
(15, 'yes')
>>> formula.satisfied_by(assignment(formula, solution.strategy))
True
"""

from costfire.sat.dimacs import read_dimacs
from costfire.sat.formula import Formula, random_formula
from costfire.sat.reduction import assignment, target, to_game

__all__ = ["Formula", "assignment", "random_formula", "read_dimacs", "target", "to_game"]
