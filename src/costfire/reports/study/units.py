"""Amounts saved, in words."""

import math
from dataclasses import dataclass

from costfire.reports.words import number, percent
from costfire.studies.comparisons import Difference


@dataclass(frozen=True)
class Unit:
    """Vertices or value out of `whole`; `relative` amounts are percents of that."""

    whole: float
    valued: bool = False
    relative: bool = False

    @property
    def noun(self) -> str:
        return "value" if self.valued else "vertices"

    def amount(self, saved: float) -> str:
        """For a column of a table.

        >>> Unit(75).amount(41), Unit(0.5, valued=True).amount(0.25)
        ('41.0', '0.250')
        """
        if math.isnan(saved):
            return ""
        if not 1e-4 < self.whole < 1e12:
            return f"{saved:.4g}"
        digits = max(1, 2 - math.floor(math.log10(self.whole)))
        return f"{saved:,.{digits}f}" + "%" * self.relative

    def portion(self, saved: float) -> str:
        """For a sentence.

        >>> Unit(75).portion(41.25), Unit(100, relative=True).portion(55)
        ('41.2 of 75 vertices (55%)', '55.0% of the vertices')
        """
        if self.relative:
            return f"{self.amount(saved)} of the {self.noun}"
        part = f"{self.amount(saved)} of {number(self.whole)}"
        share = percent(saved / self.whole)
        return f"a value of {part} ({share})" if self.valued else f"{part} vertices ({share})"

    def margin(self, gap: float) -> str:
        noun = "percentage points" if self.relative else "in value" if self.valued else "vertices"
        return f"{number(gap)} {'vertex' if (number(gap), noun) == ('1', 'vertices') else noun}"


def interval(gap: Difference) -> str:
    """The two ends, or why there are none.

    >>> interval(Difference(1, -0.25, 2.25, 9))
    '-0.25 to 2.2'
    """
    if gap.pairs < 2:
        return "one trial: no interval"
    return f"{number(gap.low)} to {number(gap.high)}"


def with_interval(gap: Difference) -> str:
    return f"{number(gap.mean)} ({interval(gap)})" if gap.pairs else ""
