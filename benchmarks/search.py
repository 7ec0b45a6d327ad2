"""Plans from the default `solve` on the field's benchmark, beside the best published values.

The other baseline is the best of the paper's ten policies. The published seconds are those of
the matheuristic, on its authors' hardware. A plan that sets a record goes into records.json.
"""

import argparse
import random
import time
from statistics import mean

import records

import costfire as cf
from costfire.policies.greedy import PAPER_POLICIES

# By size: the time limit, and the most burnt on average over the `quick` cases.
TARGETS = {50: (1, 24.85), 100: (5, 68.10), 500: (15, 339.90), 1000: (25, 684.40)}
TRIVIAL = 5  # cases that burn fewer are left out of a fresh sample


def cases_of(n, fresh, seed):
    rows = {case: row for case, row in records.published().items() if int(row["n"]) == n}
    if not fresh:
        return [case for case, row in rows.items() if row["quick"] == "1"]
    others = [
        case
        for case, row in rows.items()
        if row["quick"] == "0" and int(row["best_burnt"]) >= TRIVIAL
    ]
    return sorted(random.Random(seed).sample(others, min(fresh, len(others))))


def measure(case, limit, method):
    """Returns burnt by greedy, as published and by us; and our seconds and theirs."""
    row, game, progress = records.published()[case], records.game_of(case), []
    greedy = min(cf.simulate(game, policy).burnt for policy in PAPER_POLICIES)
    began = time.perf_counter()
    solution = cf.solve(game, method, time_limit=limit, progress=progress.append)
    seconds = time.perf_counter() - began
    found = min((step.seconds for step in progress if step.value == solution.value), default=0)
    notes = ["optimal"] * solution.optimal + ["new record"] * records.merge(case, solution)
    best, theirs = int(row["best_burnt"]), float(row["matheuristic_seconds"])
    print(
        f"{case[0]:32}{case[1]:3}{greedy:8}{best:11}{solution.burnt:7}"
        f"{found:10.2f}{seconds:8.2f}{theirs:9.1f}  {', '.join(notes)}",
        flush=True,
    )
    return greedy, best, solution.burnt, seconds, theirs


def summary(n, results, target):
    greedy, best, ours, seconds, theirs = map(mean, zip(*results, strict=True))
    better = sum(burnt < published for _, published, burnt, *_ in results)
    worse = sum(burnt > published for _, published, burnt, *_ in results)
    target = best if target is None else target
    return (
        f"n = {n}: mean burnt {ours:.2f}; target {target:.2f}: "
        f"{'met' if ours <= target + 1e-9 else 'MISSED'}. "
        f"{ours / best:.3f} of published, {ours / greedy:.3f} of greedy ({greedy:.2f}); "
        f"{better} better and {worse} worse of {len(results)}; "
        f"{seconds:.2f} s a case against {theirs:.1f} s"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", choices=TARGETS, default=list(TARGETS))
    parser.add_argument("--fresh", type=int, default=0, help="sample this many other rows a size")
    parser.add_argument("--seed", type=int, default=0, help="of that sample")
    parser.add_argument("--time-limit", type=float, help="in place of each size's own")
    parser.add_argument("--method", default="auto")
    options = parser.parse_args()

    cf.solve(records.game_of(cases_of(100, 0, 0)[0]), options.method, time_limit=1)  # compiles
    summaries = []
    for n in options.sizes:
        limit, target = TARGETS[n]
        limit = options.time_limit or limit
        print(f"\nn = {n}, {limit:g} s each")
        print(
            f"{'instance':32}{'b':>3}{'greedy':>8}{'published':>11}{'ours':>7}"
            f"{'found at':>10}{'s':>8}{'their s':>9}"
        )
        cases = cases_of(n, options.fresh, options.seed)
        results = [measure(case, limit, options.method) for case in cases]
        summaries.append(summary(n, results, None if options.fresh else target))
    print("", *summaries, sep="\n")


if __name__ == "__main__":
    main()
