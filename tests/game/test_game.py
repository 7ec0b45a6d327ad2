import pickle

import networkx as nx
import numpy as np
import pytest

import costfire as cf

PATH = [(0, 1), (1, 2), (2, 3)]
STAR = [(0, leaf) for leaf in range(1, 6)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"roots": [7]}, "unknown root 7. Did you mean 3"),
        ({"roots": []}, "needs a root"),
        ({"roots": None}, "needs a root"),
        ({"roots": [[0]]}, "unknown root"),
        ({"immune": [0]}, "root 0 is immune"),
        ({"immune": ["x"]}, "unknown immune vertex 'x'"),
        ({"budget": -1}, "budget must be a whole number of 0 or more"),
        ({"budget": 1.5}, "budget"),
        ({"budget": float("nan")}, "budget"),
        ({"budget": True}, "budget"),
        ({"seed": -1}, "seed"),
        ({"seed": 2**64}, "seed"),
        ({"transmission": 1.2}, "from 0 to 1"),
        ({"transmission": float("nan")}, "transmission"),
        ({"weighted": True}, "transmission below 1"),
        ({"weighted": True, "transmission": 0.5}, "has none"),
        ({"infectious_turns": 0}, "infectious_turns"),
        ({"turn_length": 0}, "above 0"),
        ({"turn_length": 20}, "contacts with times"),
        ({"values": {1: 2}}, "2 of the vertices have no value"),
        ({"values": {1: -2, 2: 1, 3: 1}}, "value of 1"),
        ({"values": "age"}, "no vertex column 'age'"),
        ({"values": [1, 2, 3, 4]}, "mapping"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(cf.CostFireError, match=cause):
        cf.Game(PATH, **{"roots": [0]} | arguments)


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(cf.CostFireError, match="Did you mean 'Alice'"):
        cf.Game([("Alice", "Bob")], ["alise"])


@pytest.mark.parametrize("root", [1, "1", np.int64(1), [1], ["1"], {1}, np.array([1]), [1, 1]])
def test_ways_to_name_a_root(root):
    assert cf.Game(PATH, root).roots == (1,)


def test_a_tuple_may_be_one_label():
    assert cf.Game(nx.grid_2d_graph(2, 2), (0, 1)).roots == ((0, 1),)


def test_a_game_is_immutable_and_keeps_its_own_copies():
    prices = dict.fromkeys(range(4), 1)
    game = cf.Game(PATH, [0], cost=prices)
    prices[1] = 9
    assert cf.simulate(game.replace(seed=1)).saved == 3
    with pytest.raises(AttributeError, match="replace"):
        game.budget = 2
    with pytest.raises(ValueError, match="read-only"):
        game.graph.indices[0] = 2


def test_games_and_outcomes_survive_pickling():
    game = cf.Game(nx.karate_club_graph(), [0], 2, "threat-low", 5, transmission=0.5)
    outcome = cf.simulate(game)
    twin = pickle.loads(pickle.dumps(outcome))
    assert cf.simulate(twin.game).history == twin.history == outcome.history
    assert not twin.game.graph.indices.flags.writeable


@pytest.mark.parametrize(
    ("budget", "cost", "saved"),
    [
        (10**30, "uniform", 5),
        (10**30, lambda state: [3] * 6, 5),
        (3, 10**30, 0),
        (2**63 - 2, 2**62, 1),
        (2**62, f"{2**32}*{2**32}", 0),
        (2**63 - 2, f"{2**62}+{2**62}+{2**62}+{2**62}+1", 0),
        (2**62 + 1, {1: 2**61, 2: 2**61 + 1, 3: 2**61 + 2, 4: 10**40, 5: float("inf")}, 2),
        (2**62, lambda state: [1, 2**62 + 1, 2**62 + 1, 10**40, 1e300, np.inf], 0),
        (2**62, "burning-neighbours", 1),
    ],
)
def test_huge_numbers_never_overflow(budget, cost, saved):
    game = cf.Game(STAR, [0], budget, cost)
    outcome = cf.simulate(game, "cost")
    assert outcome.saved == cf.replay(game, outcome.strategy).saved == saved


def test_a_huge_budget_with_huge_prices_is_refused():
    with pytest.raises(cf.CostFireError, match="common factor"):
        cf.Game(STAR, [0], 10**30, 10**29)


def test_the_order_of_edges_changes_nothing():
    edges = [(f"v{u}", f"v{v}") for u, v in nx.gnm_random_graph(30, 70, seed=1).edges]
    shuffled = [(v, u) for u, v in reversed(edges)]
    first, second = (
        cf.simulate(cf.Game(rows, ["v3"], 3, "random", 4, transmission=0.7), "random")
        for rows in (edges, shuffled)
    )
    assert first.history == second.history


@pytest.mark.parametrize(
    ("strategy", "cause"),
    [
        ([[0]], "turn 1: cannot defend 0: it is burning"),
        ([[], [1]], "turn 2: cannot defend 1: it is burning"),
        ([[3], [3]], "already defended"),
        ([[3, 3]], "already defended"),
        ([[3] * 9], "already defended"),
        ([[4]], "immune"),
        ([[1, 2, 3]], "spending to 3, over the budget of 2"),
        ([[1], [2]], "ended after turn 1"),
        ([[9]], "unknown vertex 9"),
        ([1], "a move is a list"),
        (None, "a strategy is a list"),
    ],
)
def test_illegal_strategies(strategy, cause):
    with pytest.raises(cf.IllegalMove, match=cause):
        cf.replay(cf.Game([*PATH, (3, 4)], [0], 2, immune=[4]), strategy)


def test_a_strategy_may_stop_early_or_end_in_empty_turns():
    game = cf.Game(PATH, [0])
    assert cf.replay(game, []).strategy == [[], [], []]
    assert cf.replay(game, [[1], [], []]).strategy == [[1]]


def test_a_vertex_with_no_path_has_no_payable_distance():
    with pytest.raises(cf.IllegalMove, match="cannot be paid"):
        cf.replay(cf.Game([(0, 1), (2, 3)], [0], 10**30, "distance"), [[3]])
