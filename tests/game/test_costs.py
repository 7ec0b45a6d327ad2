import math

import networkx as nx
import numpy as np
import pytest

import costfire as cf
from costfire import costs

PATH = [(0, 1), (1, 2), (2, 3), (3, 4)]


def prices_by_turn(cost, graph=PATH, budget=3):
    seen = []

    def watch(state, prices):
        seen.append(prices[state.open].tolist())
        return []

    cf.simulate(cf.Game(graph, [0], budget, cost), watch)
    return seen


@pytest.mark.parametrize(
    ("cost", "first_two_turns"),
    [
        ("periodic*distance", [[1, 2, 3, 4], [2, 4, 6]]),
        ("(distance + 1) * 2", [[4, 6, 8, 10], [4, 6, 8]]),
        ("distance+1*2", [[3, 4, 5, 6], [3, 4, 5]]),
        ("burning-neighbours", [[2, 3, 3, 3], [2, 3, 3]]),
        ("uniform:delay=2", [[math.inf] * 4, [1, 1, 1]]),
        ("hesitancy:rate=1e+0", [[2] * 4, [2] * 3]),
        ({1: 4, 2: 3, 3: 2.0, 4: 1}, [[4, 3, 2, 1], [3, 2, 1]]),
        (costs.table([{1: 5}, {3: 2}], default=1), [[5, 1, 1, 1], [1, 2, 1]]),
        (costs.per_vertex(lambda v, state, t: v * t), [[1, 2, 3, 4], [4, 6, 8]]),
        (2 * costs.function(lambda state: state.distance) + "periodic", [[3, 5, 7, 9], [4, 6, 8]]),
        (lambda state: 1 + state.burning_neighbours, [[2, 1, 1, 1], [2, 1, 1]]),
        (lambda state: [1 + sum(len(t.burnt) for t in state.history)] * 5, [[1] * 4, [2] * 3]),
    ],
)
def test_prices(cost, first_two_turns):
    assert prices_by_turn(cost)[:2] == first_two_turns


def test_prices_from_a_column():
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, {1: "nurse", 2: "65+", 3: "nurse"}, "role")
    nx.set_node_attributes(graph, {1: 7, 2: 8}, "price")
    assert prices_by_turn("column:name=role,nurse=2,65+=3", graph)[0] == [2, 3, 2]
    assert prices_by_turn("column:name=price,default=1", graph)[0] == [7, 8, 1]
    with pytest.raises(cf.CostFireError, match=r"unpriced: 65\+\)"):
        prices_by_turn("column:name=role,nurse=2", graph)
    with pytest.raises(cf.CostFireError, match=r"no category 'Nurse'\. Did you mean 'nurse'"):
        prices_by_turn("column:name=role,Nurse=2,default=1", graph)


def test_prices_from_a_file(tmp_path):
    (tmp_path / "prices+1.csv").write_text("vertex,price\n1,4\n2,3\n3,2\n")
    assert prices_by_turn(f"table:file={tmp_path}/prices+1.csv,default=9")[0] == [4, 3, 2, 9]


@pytest.mark.parametrize(
    ("name", "shares"),
    [
        ("hesitancy", {1: 0.7028, 2: 0.2972}),
        ("random", dict.fromkeys(range(1, 6), 0.2)),
        ("threat-low", {1: 2 / 3, 2: 1 / 3}),
        ("threat-high", {1: 4 / 7, 2: 1 / 7, 3: 1 / 7, 4: 1 / 7}),
    ],
)
def test_draws_have_the_stated_distribution(name, shares):
    found, counts = np.unique(prices_by_turn(name, cf.generate("star:n=40001")), return_counts=True)
    assert dict(zip(found, counts / 40_000, strict=True)) == pytest.approx(shares, abs=0.01)


def test_a_users_draws_follow_the_seed_and_not_the_policy():
    def noisy(state):
        return state.rng.integers(1, 1000, state.graph.n)

    first, second = prices_by_turn(noisy)[:2]
    assert first[1:] != second
    assert cf.simulate(cf.Game(PATH, [0], 1000, noisy), "threat").history[0].prices[0] == first[0]


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        ([1, 0, 1, 1, 1], "for 1 on turn 1 must be a whole number of 1 or more, not 0"),
        (np.array([1, 1, -2, 1, 1]), "for 2 on turn 1 .* not -2"),
        (np.array([1, 1.5, 1, 1, 1]), "not 1.5"),
        ([1, math.nan, 1, 1, 1], "not nan"),
        (np.full(5, -np.inf), "not -inf"),
        ([1, None, 1, 1, 1], "not None"),
        (["1"] * 5, "not the text"),
        (np.ones(5, dtype=bool), "not True"),
        ([1, 1], "must return 5 prices.* length 2"),
        ([], "length 0"),
        (np.ones((5, 1)), r"shape \(5, 1\)"),
        (None, "NoneType"),
        (1, "must return 5 prices"),
    ],
)
def test_bad_prices_from_a_function(returned, cause):
    with pytest.raises(cf.CostFireError, match=cause):
        cf.simulate(cf.Game(PATH, [0], cost=lambda state: returned))


@pytest.mark.parametrize(
    ("cost", "cause"),
    [
        ("hesitency", "Did you mean 'hesitancy'"),
        ("random:hihg=3", "Did you mean 'high'"),
        ("random:low=4,high=2", "above"),
        ("random:low=0", "1 or more"),
        ("hesitancy:rate=2", "from 0 to 1"),
        ("hesitancy:redraw=maybe", "true or false"),
        ("uniform:value=0.5", "whole number"),
        ("(uniform", "brackets"),
        ("uniform+", "unknown cost ''"),
        ("delay", "delay:turn=3"),
        ("table", "table:file="),
        ({1: 1}, "no price for 3 of the vertices"),
        ({1: 0}, "the price of 1"),
        ([{9: 1}], "unknown vertex in the table of prices: 9"),
        ([1, 2, 3], "mapping"),
        (None, "a cost is"),
    ],
)
def test_bad_costs(cost, cause):
    with pytest.raises(cf.CostFireError, match=cause):
        cf.Game(PATH, [0], cost=cost)


@pytest.mark.parametrize(
    ("cost", "depends_on"),
    [
        (costs.named("uniform"), set()),
        (costs.named("preference"), {"vertex"}),
        (costs.named("hesitancy"), {"vertex", "turn"}),
        (costs.named("periodic*distance"), {"vertex", "turn", "state"}),
        (costs.function(len), {"vertex", "turn", "state", "history"}),
        (costs.function(len, depends_on="turn"), {"turn"}),
    ],
)
def test_declared_dependence(cost, depends_on):
    assert cost.depends_on == depends_on


def test_the_state_is_read_only_and_stays_as_it_was():
    states = []
    cf.simulate(cf.Game(PATH, [0], 0, lambda state: states.append(state) or [1] * 5))
    assert states[0].distance.tolist() == [0, 1, 2, 3, 4]
    with pytest.raises(ValueError, match="read-only"):
        states[0].burning[1] = True


@pytest.mark.parametrize(
    ("attribute", "needed"), [("rng", "turn"), ("history", "history"), ("distance", "state")]
)
def test_a_function_that_reads_more_than_it_declares_is_refused(attribute, needed):
    def prices(state):
        getattr(state, attribute)
        return [1, 1]

    game = cf.Game([(0, 1)], [0], cost=cf.costs.function(prices, depends_on=["vertex"]))
    with pytest.raises(cf.CostFireError, match=f"must include '{needed}'"):
        cf.simulate(game, "threat")
    honest = cf.costs.function(prices, depends_on=[needed])
    assert cf.simulate(game.replace(cost=honest), "threat").saved == 1
