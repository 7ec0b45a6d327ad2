"""Formulas of 2N2P-SAT."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from costfire.checks import whole_number
from costfire.errors import CostFireError
from costfire.game.engine import streams
from costfire.game.game import checked_seed

MOST_GENERATED = 300_000

_FORM = "the reduction takes 2N2P-SAT: clauses of three literals, with each literal twice"


@dataclass(frozen=True, init=False)
class Formula:
    """Clauses of three literals, in which each variable is twice plain and twice negated.

    Variables count from 1, and -2 is the negation of 2. A clause may repeat a literal.
    """

    clauses: tuple[tuple[int, ...], ...]

    def __init__(self, clauses: Iterable[Iterable[int]]) -> None:
        try:
            checked = tuple(
                tuple(whole_number(literal, "a literal", None) for literal in clause)
                for clause in clauses
            )
        except TypeError:
            raise CostFireError("a formula is a list of clauses, each a list of literals") from None
        if not checked:
            raise CostFireError(f"the formula has no clauses; {_FORM}")
        for number, clause in enumerate(checked, start=1):
            if 0 in clause:
                raise CostFireError(f"clause {number} has the literal 0; variables count from 1")
            if len(clause) != 3:
                raise CostFireError(f"clause {number} has length {len(clause)}; {_FORM}")
        uses = Counter(literal for clause in checked for literal in clause)
        for variable in range(1, max(map(abs, uses)) + 1):
            for literal in (variable, -variable):
                if (times := uses[literal]) != 2:
                    often = "once" if times == 1 else f"{times} times"
                    raise CostFireError(f"the literal {literal} occurs {often}; {_FORM}")
        object.__setattr__(self, "clauses", checked)

    @property
    def variables(self) -> int:
        """How many there are."""
        return len(self.clauses) * 3 // 4

    def satisfied_by(self, assignment: Mapping[int, bool]) -> bool:
        """Whether these truth values, by variable, make every clause true."""
        if not isinstance(assignment, Mapping):
            raise CostFireError("an assignment is a {variable: truth} mapping")
        return all(
            any(assignment.get(abs(literal)) == (literal > 0) for literal in clause)
            for clause in self.clauses
        )

    def to_dimacs(self) -> str:
        """The text of a DIMACS CNF file."""
        lines = [f"{a} {b} {c} 0\n" for a, b, c in self.clauses]
        return f"p cnf {self.variables} {len(self.clauses)}\n" + "".join(lines)


def random_formula(variables: int, seed: int = 0) -> Formula:
    """Deal two copies of every literal into clauses. Nearly all such formulas are satisfiable.

    >>> len(random_formula(6).clauses)
    8
    """
    variables = whole_number(variables, "the number of variables", least=3)
    if variables % 3 or variables > MOST_GENERATED:
        raise CostFireError(
            f"the number of variables must be a multiple of 3 up to {MOST_GENERATED:,}, "
            f"not {variables}"
        )
    seed = checked_seed(seed)
    literals = [sign * v for v in range(1, variables + 1) for sign in (1, 1, -1, -1)]
    order = sorted(range(len(literals)), key=lambda i: streams.derive(seed, i))
    dealt = [literals[i] for i in order]
    return Formula(dealt[i : i + 3] for i in range(0, len(dealt), 3))
