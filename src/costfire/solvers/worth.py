"""Exact sums of values, so that rounding never makes a proof.

Provers count the loss: the value of what burns besides the roots.
"""

import math
from fractions import Fraction

import numpy as np

from costfire.arrays import Array, Floats, Ints
from costfire.game.game import Game
from costfire.solvers.attempt import Attempt


class Worth:
    def __init__(self, game: Game) -> None:
        self._values = game.values
        if game.values is None:
            self.total = Fraction(game.graph.n - len(game._roots))
        else:
            self.total = _exact_sum(game.values) - _exact_sum(game.values[game._roots])

    def in_units(self, vertices: Ints) -> tuple[Array, Fraction]:
        """These vertices' values as Python integers with no common factor, and their unit."""
        if self._values is None:
            return np.ones(len(vertices), dtype=object), Fraction(1)
        distinct, position = np.unique(self._values[vertices], return_inverse=True)
        ratios = [value.as_integer_ratio() for value in distinct.tolist()]
        scale = max((below for _, below in ratios), default=1)
        whole = [above * (scale // below) for above, below in ratios]
        factor = math.gcd(*whole) or 1
        units = np.array([each // factor for each in whole], dtype=object)
        return units[position], Fraction(factor, scale)

    def bound(self, loss: Fraction) -> float:
        """The highest value that a plan with at least this loss reports."""
        left = self.total - loss
        return math.floor(left) if self._values is None else float(left)

    def allowance(self, attempt: Attempt) -> Fraction:
        """The most that a plan can lose and still beat the best so far, and reach any target."""
        wanted = math.nextafter(attempt.value, math.inf)
        if attempt.target is not None:
            wanted = max(wanted, min(attempt.target, 2 * float(self.total) + 1))
        if wanted <= 0:
            return self.total
        # Sums from halfway up to `wanted` may be rounded to it.
        return self.total - (Fraction(wanted) + Fraction(math.nextafter(wanted, 0))) / 2


def _exact_sum(values: Floats) -> Fraction:
    mantissas, exponents = np.frexp(values)
    whole = np.ldexp(mantissas, 53).astype(np.int64)
    least = int(exponents.min())
    total = 0
    for shift in (0, 18, 36):  # sums of pieces this short are exact in floating point
        sums = np.bincount(exponents - least, whole >> shift & 2**18 - 1)
        total += sum(int(each) << power + shift for power, each in enumerate(sums.tolist()))
    return total * Fraction(2) ** (least - 53)
