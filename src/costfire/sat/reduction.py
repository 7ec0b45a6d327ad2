"""The game of a formula with n variables and m clauses.

Each literal ends a frond, with a leaf for each of its two places in the clauses. Turn i buys
one literal of variable i, which shelters its leaves. Turn n + j buys two leaves of clause j,
so all three are saved only if a chosen literal shelters one.
"""

import itertools
from collections.abc import Iterable

from costfire.errors import CostFireError
from costfire.game.costs.tables import table
from costfire.game.game import Game
from costfire.game.replay import replay
from costfire.graphs.labels import Label
from costfire.sat.formula import Formula

MOST_VARIABLES = 120  # the table of prices grows as the cube

_ROOT = "root"
_BUDGET, _LEAF_PRICE, _LITERAL_PRICE, _TOO_DEAR = 2, 1, 2, 3


def to_game(formula: Formula) -> Game:
    """The game in which `target(formula)` can be saved exactly if the formula is satisfiable.

    Labels are "root"; "x2" and "-x2" for literals; "x2/5" for the fifth vertex on the way to
    one; and "c3.1" for the leaf of the first literal of clause 3.
    """
    n, m = _size(formula)
    if n > MOST_VARIABLES:
        raise CostFireError(
            f"the reduction takes at most {MOST_VARIABLES} variables, not {n}, "
            "since its table of prices grows as the cube"
        )
    edges: list[tuple[str, str]] = []
    prices: list[dict[Label, int]] = []
    for variable in range(1, n + 1):
        ends = _vertex(variable), _vertex(-variable)
        prices.append(dict.fromkeys(ends, _LITERAL_PRICE))
        for end in ends:
            way = (f"{end}/{step}" for step in range(1, n + 2 * m))
            edges += itertools.pairwise([_ROOT, *way, end])
    for number, clause in enumerate(formula.clauses, start=1):
        leaves = [f"c{number}.{place}" for place in (1, 2, 3)]
        prices.append(dict.fromkeys(leaves, _LEAF_PRICE))
        edges += zip(map(_vertex, clause), leaves, strict=True)
    return Game(edges, [_ROOT], _BUDGET, table([*prices, {}], default=_TOO_DEAR))


def target(formula: Formula) -> int:
    """What a winning strategy saves: a literal of each variable, and every leaf."""
    n, m = _size(formula)
    return n + 3 * m


def assignment(formula: Formula, strategy: Iterable[Iterable[Label]]) -> dict[int, bool]:
    """The satisfying truth values, by variable, that a winning strategy stands for."""
    outcome = replay(to_game(formula), strategy)
    if outcome.saved < target(formula):
        raise CostFireError(
            f"the strategy saves {outcome.saved}, and only one that saves {target(formula)} "
            "stands for a satisfying assignment"
        )
    variables = range(1, formula.variables + 1)
    return {v: _vertex(v) in outcome.strategy[v - 1] for v in variables}


def _size(formula: Formula) -> tuple[int, int]:
    if not isinstance(formula, Formula):
        raise CostFireError(
            f"expected a Formula, not a {type(formula).__name__}; "
            "make one with Formula(clauses) or read_dimacs(path)"
        )
    return formula.variables, len(formula.clauses)


def _vertex(literal: int) -> str:
    return f"x{literal}" if literal > 0 else f"-x{-literal}"
