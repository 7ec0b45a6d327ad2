"""Proofs by the default `solve` on the field's benchmark, beside the published exact model.

The published seconds are the authors' own, on their hardware. After the `quick` cases of each
size comes a sample of the others, drawn from those on which the published model took longest.
"""

import argparse
import csv
import random
import statistics
import time

from data import SHARED

import costfire as cf

# By size: the time limit, the cases of 20 to prove, and the most seconds on average.
TARGETS = {50: (30, 20, 3), 100: (60, 12, None)}


def game_of(row, cost):
    graph = cf.read_graph(SHARED / "benchmark" / "instances" / row["instance"])
    return cf.Game(graph, [int(row["root"])], int(row["budget"]), cost)


def contradicts(row, solution):
    """Whether the solution and the published value cannot both be right."""
    published = int(row["n"]) - int(row["best_burnt"])
    beaten = row["listed_optimal"] == "1" and solution.saved > published
    return beaten or solution.bound < published


def measure(title, rows, limit, cost):
    """Returns how many were proven, the mean seconds, and how many contradict the table."""
    print(f"\n{title}, cost {cost}, {limit} s each")
    print(
        f"{'instance':30}{'b':>3}{'burnt':>7}{'at least':>10}{'s':>8}"
        f"{'published':>11}{'s':>8}{'ratio':>8}  method"
    )
    seconds, proven, contradictions = [], 0, 0
    for row in rows:
        game = game_of(row, cost)
        began = time.perf_counter()
        solution = cf.solve(game, time_limit=limit)
        seconds.append(time.perf_counter() - began)
        proven += solution.optimal
        theirs, baseline = float(row["exact_seconds"]), f"{'':27}"
        if cost == "uniform":
            contradictions += contradicts(row, solution)
            baseline = f"{row['best_burnt']:>11}{theirs:8.1f}{theirs / seconds[-1]:8.1f}"
        print(
            f"{row['instance']:30}{row['budget']:>3}{solution.burnt:7}"
            f"{game.graph.n - solution.bound:10}{seconds[-1]:8.2f}{baseline}  {solution.method}",
            flush=True,
        )
    mean = statistics.mean(seconds)
    print(f"proven {proven} of {len(rows)}; mean {mean:.2f} s, longest {max(seconds):.2f} s")
    if cost == "uniform":
        theirs = statistics.mean(float(row["exact_seconds"]) for row in rows)
        print(f"published mean {theirs:.1f} s: {theirs / mean:.0f} times as long")
    return proven, mean, contradictions


def other_cases(rows, count, seed):
    others = [row for row in rows if row["quick"] == "0"]
    others.sort(key=lambda row: -float(row["exact_seconds"]))
    return random.Random(seed).sample(
        others[: max(count, len(others) // 2)], min(count, len(others))
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--others", type=int, default=20, help="other cases of each size")
    parser.add_argument("--seed", type=int, default=0, help="of that sample")
    parser.add_argument("--cost", default="uniform", help="any other has no published values")
    options = parser.parse_args()
    with (SHARED / "benchmark" / "published.tsv").open() as file:
        table = list(csv.DictReader(file, delimiter="\t"))

    # Compile or load every kernel before the clock starts.
    cf.solve(cf.Game(cf.generate("regular:n=200,d=8"), [0], 3, options.cost), time_limit=1)

    verdicts, contradictions = [], 0
    for n, (limit, least, most_seconds) in TARGETS.items():
        rows = [row for row in table if row["n"] == str(n)]
        quick = [row for row in rows if row["quick"] == "1"]
        proven, mean, wrong = measure(f"n = {n}, quick", quick, limit, options.cost)
        verdicts.append((f"n = {n}: proven in {limit} s", proven, f">= {least}", proven >= least))
        if most_seconds:
            name = f"n = {n}: mean seconds"
            verdicts.append((name, f"{mean:.2f}", f"< {most_seconds}", mean < most_seconds))
        if others := other_cases(rows, options.others, options.seed):
            wrong += measure(f"n = {n}, others", others, limit, options.cost)[2]
        contradictions += wrong
    if options.cost == "uniform":
        verdicts.append(("published values contradicted", contradictions, "0", not contradictions))
        print(f"\n{'':32}{'measured':>9}{'target':>8}")
        for name, figure, target, met in verdicts:
            print(f"{name:32}{figure:>9}{target:>8}  {'met' if met else 'MISSED'}")


if __name__ == "__main__":
    main()
