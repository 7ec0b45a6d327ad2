from hypothesis import given, settings

from costfire.solvers import search
from costfire.solvers.attempt import Attempt

from sampling import OPTIONS, games


def searched(game, iterations=8, jobs=1):
    attempt = Attempt(game)
    search.run(attempt, jobs=jobs, iterations=iterations)
    return attempt.best


@settings(max_examples=150)
@given(games(most=8, least=5, budgets=(1, 3), options=OPTIONS))
def test_finds_the_optimum_of_small_games(twins):
    assert searched(twins.game).value == twins.rules.optimum()
