import networkx as nx
from hypothesis import given, settings
from hypothesis import strategies as st

import costfire as cf
from costfire.solvers import branch, mip
from costfire.solvers.attempt import Attempt

import sampling

ALIKE = ["uniform", "uniform", "uniform:value=2", "periodic"]


def proven(game, method=branch, target=None):
    attempt = Attempt(game, target=target)
    attempt.offer(attempt.idle, "")
    method.run(attempt)
    return attempt


@settings(max_examples=300)
@given(sampling.games(most=9, budgets=(0, 2), costs=ALIKE, options=["directed"]))
def test_equals_brute_force(twins):
    attempt = proven(twins.game)
    assert attempt.value == attempt.bound == twins.rules.optimum()


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([*ALIKE, "uniform:delay=2"]), st.integers(1, 3))
def test_equals_mip(seed, cost, budget):
    game = cf.Game(nx.gnm_random_graph(20, 36, seed=seed), [0], budget, cost)
    ours, theirs = proven(game), proven(game, mip)
    assert ours.value == ours.bound == theirs.value == theirs.bound
