"""The benchmark cases on which our plans burn fewer than the best published value.

Each plan in records.json is played on its instance, written as a plan file and verified.
"""

import argparse
import csv
import json
import statistics
import tempfile
from functools import cache
from pathlib import Path

from data import SHARED

import costfire as cf

RECORDS = Path(__file__).with_name("records.json")


@cache
def published():
    """The benchmark's rows, by instance and budget."""
    with open(SHARED / "benchmark" / "published.tsv", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return {(row["instance"], int(row["budget"])): row for row in rows}


@cache
def graph_of(instance):
    return cf.read_graph(SHARED / "benchmark" / "instances" / instance)


def game_of(case):
    instance, budget = case
    return cf.Game(graph_of(instance), [int(published()[case]["root"])], budget)


def load():
    """The strategies, by instance and budget."""
    records = json.loads(RECORDS.read_text())["records"]
    return {(each["instance"], each["budget"]): each["strategy"] for each in records}


def merge(case, outcome):
    """Keep a plan that beats both the published value and our record. Returns whether it did."""
    strategies, to_beat = load(), int(published()[case]["best_burnt"])
    if case in strategies:
        to_beat = min(to_beat, cf.replay(outcome.game, strategies[case]).burnt)
    if outcome.burnt >= to_beat:
        return False
    strategies[case] = outcome.strategy
    lines = [
        json.dumps({"instance": name, "budget": budget, "strategy": plan}, separators=(",", ":"))
        for (name, budget), plan in sorted(strategies.items())
    ]
    draft = RECORDS.with_suffix(".draft")
    draft.write_text('{"version": 1, "records": [\n' + ",\n".join(lines) + "\n]}\n")
    draft.replace(RECORDS)
    return True


def verified(case, strategy, folder):
    path = folder / f"{Path(case[0]).stem}-budget-{case[1]}.json"
    cf.replay(game_of(case), strategy).save(path)
    return cf.verify(path)


def report(folder):
    print(f"{'instance':32}{'b':>3}{'published':>11}{'ours':>7}{'fewer':>7}")
    gains = {}
    for case, strategy in load().items():
        row, burnt = published()[case], verified(case, strategy, folder).burnt
        best = int(row["best_burnt"])
        if burnt >= best:
            raise SystemExit(f"{case} is no record: it burns {burnt}, against {best}")
        note = "  (published as optimal)" if row["listed_optimal"] == "1" else ""
        print(f"{case[0]:32}{case[1]:3}{best:11}{burnt:7}{best - burnt:7}{note}")
        kind = "geometric" if "geom" in case[0] else "random"
        gains.setdefault((int(row["n"]), kind), []).append(best - burnt)
    print()
    for (n, kind), fewer in sorted(gains.items()):
        print(
            f"n = {n}, {kind}: {len(fewer)} records; "
            f"median {statistics.median(fewer):g} fewer burnt, at most {max(fewer)}"
        )
    print(f"{sum(map(len, gains.values()))} records, all verified")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="keep the plan files in this folder")
    out = parser.parse_args().out
    if out:
        out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        report(out or Path(scratch))


if __name__ == "__main__":
    main()
