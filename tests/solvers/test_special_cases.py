import random

import pytest
from hypothesis import given, settings

import costfire as cf

import reference
from sampling import OPTIONS, games, twins


def solved(game, method):
    try:
        solution = cf.solve(game, method)
    except cf.NotApplicable:
        return None
    assert solution.optimal
    assert cf.replay(game, solution.strategy).value == solution.value
    return solution.value


def sea_fan(fronds, length, **options):
    """Under shuffled labels."""
    graph = cf.generate(f"sea-fan:fronds={fronds},length={length}")
    names = random.Random(fronds).sample(range(graph.n), graph.n)
    edges = {(names[u], names[v]): 1 for u, v in zip(*graph.edges()[:2], strict=True)}
    rules = reference.Rules(graph.n, edges, names[:1], 1, reference.uniform())
    return twins(rules, "uniform").game.replace(**options)


@settings(max_examples=300)
@given(games(most=6, budgets=(0, 3), options=OPTIONS))
def test_on_any_game_they_decline_or_are_right(pair):
    for method in ("dominating-root", "sea-fan", "path-containment"):
        if (value := solved(pair.game, method)) is not None:
            assert value == pair.rules.optimum()


@settings(max_examples=150)
@given(games(least=2, most=8, budgets=(0, 7), options=("directed",)))
def test_dominating_root(pair):
    rules = pair.rules
    root = rules.roots[0]
    rules.edges = {e: 1 for e in rules.edges if root not in e}
    rules.edges |= {(root, v): 1 for v in range(rules.n) if v != root}
    rules.__post_init__()
    assert solved(twins(rules, pair.game.cost).game, "dominating-root") == rules.optimum()


def test_dominating_root_with_values():
    star = cf.Game([(0, 1), (0, 2), (0, 3)], [0], 2, values={1: 1, 2: 5, 3: 3})
    assert solved(star, "dominating-root") == 8
    assert solved(star.replace(cost={1: 1, 2: 2, 3: 1}), "dominating-root") is None


def test_dominating_root_adds_huge_prices_without_overflow():
    star = cf.Game(cf.generate("star:n=9"), [0], 2**63 - 2, f"uniform:value={2**62 - 1}")
    assert solved(star, "dominating-root") == 2


@pytest.mark.parametrize("fronds", [1, 2, 3, 4, 7, 40])
@pytest.mark.parametrize("length", [1, 2, 3, 7, 33])
def test_sea_fan_meets_the_formula(fronds, length):
    few, many = fronds * (length + 3) - fronds * (fronds + 1) // 2, length * (length + 5) // 2 + 1
    assert solved(sea_fan(fronds, length), "sea-fan") == (few if fronds <= length else many)


@pytest.mark.parametrize(("fronds", "length"), [(3, 1), (4, 1), (5, 2), (3, 3)])
@pytest.mark.parametrize("budget", [0, 3, 4, 6, 10**30])
def test_sea_fan_with_other_budgets(fronds, length, budget):
    game = sea_fan(fronds, length, budget=budget, cost="uniform:value=2")
    assert solved(game, "sea-fan") == solved(game, "exhaustive")


@pytest.mark.parametrize(
    "change",
    [
        {"cost": "hesitancy"},
        {"cost": "preference"},
        {"cost": "distance"},
        {"roots": [1]},
        {"roots": [0, 1]},
        {"immune": [3]},
        {"transmission": 0.5},
        {"values": {v: v for v in range(13)}},
    ],
)
def test_sea_fan_declines(change):
    game = cf.Game(cf.generate("sea-fan:fronds=3,length=2"), [0])
    assert solved(game.replace(**change), "sea-fan") is None


def test_path_containment_on_random_trees():
    dice = random.Random(0)
    depths = []
    for _ in range(500):
        edges, level, depth = [], [0], {0: 0}
        for step in range(1, 4):
            for parent in list(level):
                for _ in range(dice.choice([1, 2, 2, 2, 2, 2, 2, 3] if step < 3 else [0, 1, 2, 2])):
                    edges.append((parent, len(depth)))
                    depth[len(depth)] = step
            level = [v for v in depth if depth[v] == step]
        rising = [{v: 2 + (d > t) * dice.randint(0, 1) for v, d in depth.items()} for t in (1, 2)]
        noisy = [{v: dice.choice([1, 2, 2, 2, 3]) for v in depth} for _ in range(2)]
        cost = dice.choice(["uniform", "distance", "burning-neighbours", "periodic", rising, noisy])
        game = cf.Game(edges, [0], dice.randint(1, 3), cost, directed=dice.random() < 0.3)
        if (value := solved(game, "path-containment")) is not None:
            assert value == solved(game, "exhaustive")
            depths.append(game.graph.n - value)
    assert len(depths) > 200
    assert sum(burnt > 2 for burnt in depths) > 30


def test_path_containment_passes_over_a_delay_at_once():
    game = cf.Game(cf.generate("path:n=200000"), [0], 1, "uniform:delay=150000")
    assert solved(game, "path-containment") == 50_000
    assert solved(game.replace(cost="periodic:odd=2"), "path-containment") == 0


def test_path_containment_checks_that_near_vertices_are_cheapest():
    # Spare change could buy the grandchild 3 early.
    edges = [(0, 1), (0, 2), (1, 3), (1, 4), (1, 5), (2, 6), (2, 7), (2, 8)]
    game = cf.Game(edges, [0], 4, {1: 3, 2: 3} | dict.fromkeys(range(3, 9), 2) | {3: 1})
    with pytest.raises(cf.NotApplicable, match="on turn 1 1 costs more than 3"):
        cf.solve(game, "path-containment")


def test_path_containment_checks_that_all_but_any_one_are_affordable():
    game = cf.Game([(0, 1), (0, 2), (0, 3)], [0], 2, {1: 1, 2: 1, 3: 2})
    with pytest.raises(cf.NotApplicable, match="those of 0 other than 1 cost more"):
        cf.solve(game, "path-containment")


def test_the_counter_example_to_theorem_8():
    def cost(state):
        return [1 if state.burning.sum() > state.turn else 4] * state.graph.n

    game = cf.Game(cf.generate("balanced-tree:children=2,depth=3"), [0], 4, cost)
    assert solved(game, "path-containment") is None
    for method in ("exhaustive", "auto"):
        solution = cf.solve(game, method)
        assert (solution.burnt, solution.optimal) == (3, True)


@pytest.mark.parametrize(
    ("graph", "method"),
    [
        ("star:n=20000", "dominating-root"),
        ("sea-fan:fronds=3,length=7000", "sea-fan"),
        ("balanced-tree:children=2,depth=13", "path-containment"),
    ],
)
def test_auto_takes_the_special_case(graph, method):
    solution = cf.solve(cf.Game(cf.generate(graph), [0]))
    assert (solution.method, solution.optimal) == (method, True)
    assert method in solution.reason
