import itertools

import pytest

import costfire as cf
from costfire import sat

SATISFIABLE = [(1, 2, 3), (1, -2, -3), (-1, 2, -3), (-1, -2, 3)]
UNSATISFIABLE = [(1, 1, 2), (-1, -1, 2), (-2, 3, 3), (-2, -3, -3)]
TEXT = "c a comment\np cnf 3 4\n1 2 3 0\n1 -2 -3 0\n-1 2 -3 0\n-1 -2 3 0\n"


@pytest.mark.parametrize("method", ["auto", "exhaustive", "mip", "treewidth"])
@pytest.mark.parametrize(("clauses", "saved"), [(SATISFIABLE, 15), (UNSATISFIABLE, 14)])
def test_the_worked_cases(method, clauses, saved):
    formula = sat.Formula(clauses)
    solution = cf.solve(sat.to_game(formula), method)
    assert (solution.saved, solution.optimal, sat.target(formula)) == (saved, True, 15)


def test_the_graph_is_the_sea_fan_of_the_theorem():
    game = sat.to_game(sat.Formula(SATISFIABLE))
    assert game.graph.n == 1 + 6 * (11 + 2)
    assert cf.solve(game.replace(cost="uniform", budget=1), "sea-fan").saved == 6 * 14 - 21


@pytest.mark.parametrize("seed", range(12))
def test_the_game_is_won_exactly_if_the_formula_is_satisfiable(seed):
    formula = sat.random_formula(3, seed)
    truths = itertools.product([False, True], repeat=3)
    satisfiable = any(formula.satisfied_by(dict(enumerate(each, start=1))) for each in truths)
    solution = cf.solve(sat.to_game(formula), "exhaustive", target=sat.target(formula))
    assert solution.answer == ("yes" if satisfiable else "no")
    if satisfiable:
        assert formula.satisfied_by(sat.assignment(formula, solution.strategy))


def test_a_losing_strategy_gives_no_assignment():
    with pytest.raises(cf.CostFireError, match="saves 3"):
        sat.assignment(sat.Formula(SATISFIABLE), [["x1"]])


def test_a_generated_formula_survives_its_file(tmp_path):
    formula = sat.random_formula(30, seed=5)
    (tmp_path / "f.cnf").write_text(formula.to_dimacs())
    assert sat.read_dimacs(tmp_path / "f.cnf") == formula != sat.random_formula(30, seed=6)


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").replace(" ", "\t").encode(),
        TEXT.replace(" 0\n", " 0 ").encode(),
        TEXT.replace("1 2 3", "1\n2 3").encode(),
        TEXT.removesuffix(" 0\n").encode(),
        TEXT.replace("p cnf 3 4\n", "").encode(),
        ("c caf\xe9\n" + TEXT + "%\n0\n").encode("latin-1"),
    ],
)
def test_spellings_of_one_file(tmp_path, content):
    (tmp_path / "f.cnf").write_bytes(content)
    assert sat.read_dimacs(tmp_path / "f.cnf") == sat.Formula(SATISFIABLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no clauses"),
        (TEXT.replace("-1 -2 3 0\n", ""), "promises 3 variables and 4 clauses"),
        (TEXT.replace("1 2 3", "1 two 3"), "line 3 has 'two'"),
        (TEXT.replace("1 2 3", "1 2"), "clause 1 has length 2"),
        (TEXT.replace("1 2 3", "1 2 -3"), "the literal 3 occurs once"),
        ("99999999999999 1 2 0", "the literal 1 occurs once"),
    ],
)
def test_bad_files(tmp_path, text, message):
    (tmp_path / "f.cnf").write_text(text)
    with pytest.raises(cf.CostFireError, match=message):
        sat.read_dimacs(tmp_path / "f.cnf")


def test_sizes_that_are_refused():
    with pytest.raises(cf.CostFireError, match="multiple of 3"):
        sat.random_formula(4)
    with pytest.raises(cf.CostFireError, match="at most 120"):
        sat.to_game(sat.random_formula(123))
