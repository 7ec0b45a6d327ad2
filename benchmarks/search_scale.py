"""The default `solve` on a social network and a road network, beside the best greedy policy.

Roots are drawn at random, and kept only where no policy saves half of the graph. On the roads
the baseline is the policies that put `threat` first: each of the others takes seconds a game
there, and `--every-policy` adds them.
"""

import argparse
import random
import resource
import sys
import time
from statistics import mean

from data import SHARED

import costfire as cf
from costfire.policies.greedy import PAPER_POLICIES

# A file, the budgets to take in turn, and the time limit.
NETWORKS = [("facebook_combined.txt", (2, 5, 10), 3), ("NE.gr.xz", (1,), 5)]
LARGE = 100_000
MOST_GIGABYTES = 2


def failing_games(graph, budgets, policies, count, seed):
    """Games, each with the most that a policy saves."""
    draws = random.Random(seed)
    while count:
        root = graph.labels_of([draws.randrange(graph.n)])
        game, most = cf.Game(graph, root, budgets[count % len(budgets)]), 0
        for policy in policies:
            if (most := max(most, cf.simulate(game, policy).saved)) >= graph.n / 2:
                break
        else:
            count -= 1
            yield game, most


def peak_gigabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def verdict(met):
    return "met" if met else "MISSED"


def measure(name, budgets, limit, options):
    graph = cf.read_graph(SHARED / "networks" / name)
    policies = sorted(PAPER_POLICIES, key=lambda policy: not policy.startswith("threat"))
    if graph.n > LARGE and not options.every_policy:
        policies = [policy for policy in policies if policy.startswith("threat")]
    print(f"\n{name}: {graph.n} vertices, {limit} s each")
    print(f"{'root':>9}{'b':>4}{'greedy saves':>14}{'we save':>10}{'we burn':>10}{'s':>7}")
    results = []
    for game, greedy in failing_games(graph, budgets, policies, options.roots, options.seed):
        began = time.perf_counter()
        solution = cf.solve(game, time_limit=limit)
        seconds = time.perf_counter() - began
        results.append((greedy, solution.saved, seconds))
        print(
            f"{game.roots[0]:>9}{game.budget:4}{greedy:14}{solution.saved:10}"
            f"{solution.burnt:10}{seconds:7.2f}",
            flush=True,
        )
    greedy, ours, seconds = zip(*results, strict=True)
    wins, allowed = sum(saved > most for most, saved, _ in results), limit + max(1, limit / 10)
    print(
        f"mean saved {mean(ours):.0f}, {mean(ours) / mean(greedy):.1f} times the best policy's "
        f"{mean(greedy):.0f}, and more on {wins} of {len(results)} roots; "
        f"target more: {verdict(mean(ours) > mean(greedy))}\n"
        f"longest {max(seconds):.2f} s; target {allowed:g} s: {verdict(max(seconds) <= allowed)}\n"
        f"peak memory {peak_gigabytes():.2f} GB; "
        f"target {MOST_GIGABYTES} GB: {verdict(peak_gigabytes() < MOST_GIGABYTES)}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--roots", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--every-policy", action="store_true")
    options = parser.parse_args()
    cf.solve(cf.Game(cf.generate("erdos-renyi:n=300,p=0.03"), [0], 2), time_limit=1)  # compiles
    for network in NETWORKS:
        measure(*network, options)


if __name__ == "__main__":
    main()
