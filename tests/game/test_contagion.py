import networkx as nx
import numpy as np
import pytest

import costfire as cf
from costfire.graphs.build import EdgeRows, build_graph


def timed(*contacts):
    sources, targets, times = np.array(contacts).T
    rows = EdgeRows(np.arange(4), sources.astype(int), targets.astype(int), None, times * 1.0)
    return build_graph(rows)


@pytest.mark.parametrize("cost", ["uniform", "threat-high"])
def test_certain_transmission_is_the_plain_game(cost):
    game = cf.Game(cf.generate("erdos-renyi:n=60,p=0.08"), [0], 2, cost, 3)
    assert cf.simulate(game.replace(transmission=1)).history == cf.simulate(game).history


@pytest.mark.parametrize(("chance", "turns"), [(0, 0), (1e-12, 10_000), (1e-300, 0)])
def test_every_game_ends(chance, turns):
    outcome = cf.simulate(cf.Game(nx.path_graph(5), [0], 0, transmission=chance))
    assert (outcome.burnt, outcome.turns) == (1, turns)


@pytest.mark.parametrize(
    ("options", "share"),
    [
        ({"infectious_turns": 1}, 0.1),
        ({"infectious_turns": 2}, 1 - 0.9**2),
        ({"infectious_turns": 1, "weighted": True}, 1 - 0.9**3),
    ],
)
def test_edges_pass_with_the_stated_chance(options, share):
    star = nx.star_graph(20_000)
    nx.set_edge_attributes(star, 3, "weight")
    outcome = cf.simulate(cf.Game(star, [0], 0, transmission=0.1, **options))
    assert outcome.burnt / 20_000 == pytest.approx(share, abs=0.012)


def test_fire_follows_the_arcs():
    assert cf.simulate(cf.Game(nx.DiGraph([(0, 1), (1, 2), (3, 1)]), [1], 0)).burnt == 2


def test_fire_follows_the_order_of_contacts():
    graph = timed((1, 2, 100), (0, 1, 130), (1, 3, 175))
    outcome = cf.simulate(cf.Game(graph, [0], 0, turn_length=20))
    assert outcome.infections == [(2, 0, 1), (4, 1, 3)]
    assert outcome.turns == 4


def test_a_contact_on_a_boundary_belongs_to_the_turn_that_starts_there():
    outcome = cf.simulate(cf.Game(timed((2, 3, 0), (0, 1, 0.3)), [0], 0, turn_length=0.1))
    assert outcome.infections == [(4, 0, 1)]


def test_too_many_turns_are_refused():
    with pytest.raises(cf.CostFireError, match="choose a longer one"):
        cf.Game(timed((0, 1, 0), (1, 2, 86_400)), [0], turn_length=1e-6)
