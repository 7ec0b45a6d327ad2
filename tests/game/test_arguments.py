import functools

import networkx as nx
import numpy as np
import pytest

import costfire as cf
from costfire import costs, sat

PATH = [(0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda game: cf.simulate(game.graph), "simulate takes a Game"),
        (lambda game: cf.replay(game.graph, []), "replay takes a Game"),
        (lambda game: cf.replay(game, {1: [1]}), "a strategy is a list"),
        (lambda game: cf.replay(game, [b"\x01"]), "a move is a list"),
        (lambda game: cf.replay(game, [np.array(1)]), "a move is a list"),
        (lambda game: cf.simulate(game, lambda state, prices: {1: False}), "a move is a list"),
        (lambda game: cf.simulate(game, lambda state: []), r"f\(state, prices\)"),
        (lambda game: cf.solve(game, progress=lambda: None), "progress must be a function"),
        (lambda game: cf.solve(game, time_limit=np.ones(2)), "time limit"),
        (lambda game: game.replace(budgte=2), "Did you mean 'budget'"),
        (lambda game: game.replace(cost=lambda v, state, t: 1), "per_vertex"),
        (lambda game: game.replace(cost={1: np.ones(2)}), "the price of 1"),
        (lambda game: cf.simulate(game).save(None), "path"),
        (lambda game: cf.verify(999), "path"),
        (lambda game: sat.read_dimacs(None), "path"),
        (lambda game: sat.random_formula(3).satisfied_by([1, 2, 3]), "mapping"),
        (lambda game: costs.named(3), "text"),
        (lambda game: costs.table(3), "mapping"),
        (lambda game: costs.column("role", [1]), "mapping"),
        (lambda game: costs.function(3), r"f\(state\)"),
        (lambda game: costs.function(len, depends_on=None), "unknown dependence"),
        (lambda game: costs.per_vertex(lambda state: 1), r"f\(v, state, t\)"),
    ],
)
def test_an_argument_of_the_wrong_kind_names_its_cause(misuse, cause):
    with pytest.raises(cf.CostFireError, match=cause):
        misuse(cf.Game(PATH, [0]))


def test_a_decorator_may_change_the_arguments():
    def price(vertex, turn):
        return vertex + turn

    @functools.wraps(price)
    def prices(state):
        return np.array([price(v, state.turn) for v in state.graph.labels], np.float16)

    assert cf.simulate(cf.Game(PATH, [0], 2, prices), "cost").history[0].prices == [2]


@pytest.mark.parametrize("label", [b"a", frozenset({1, 2}), (1, 2)])
def test_a_lone_root_is_not_taken_apart(label):
    game = cf.Game(nx.path_graph([label, 1, 2]), label, immune=None)
    assert (game.roots, game.immune) == ((label,), ())


def test_a_large_value_is_shown_in_full():
    game = cf.Game(PATH, [0], values={1: 1234567, 2: 0, 3: 0})
    assert "value 1234567)" in repr(cf.simulate(game))


def test_a_new_graph_keeps_the_direction_that_was_asked_for():
    game = cf.Game([(0, 1)], [0], budget=0, directed=True).replace(graph=[(1, 0), (0, 2)])
    assert cf.simulate(game).burnt == 2
