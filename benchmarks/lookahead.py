"""The look-ahead policy between the best of the paper's ten and the best plan in hindsight.

A cell is one of the paper's graph families or two networks, one of its five costs and a budget
from 1 to 5. Every cell is played, in four stages that each draw their own graphs, roots and seeds.

1. Picking. The cell's rival is the greedy policy that saves most. Picking among ten on the
   measured trials would reward luck.
2. Screening. The policy and the rival play the same few trials.
3. Retesting. Each cell where the policy trailed is played on more trials. The one-sided paired
   t-tests on those alone are corrected by Holm's method. A small shortfall can pass the screen.
4. Hindsight. One game of each cell is also solved. The best plan is the best of all three
   players', so a solver short of the optimum flatters the policy: see the share it proved.
"""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from data import SHARED
from scipy import stats

import costfire as cf
from costfire.game.engine import streams
from costfire.graphs.generators import PAPER_FAMILIES
from costfire.policies.batch import play_batch
from costfire.policies.greedy import PAPER_POLICIES, Greedy

NETWORKS = ("reptilia-lizard-network-social.csv", "mammalia-raccoon-proximity.csv")
FAMILIES = (*PAPER_FAMILIES, *NETWORKS)
COSTS = ("uniform", "hesitancy", "random", "threat-low", "threat-high")
BUDGETS = (1, 2, 3, 4, 5)
PICKING, SCREENING, RETESTING, HINDSIGHT = range(4)
LEVEL = 0.05


class Cell(NamedTuple):
    family: str
    cost: str
    budget: int
    rival: str
    leads: np.ndarray  # over the rival, on each screening trial
    retests: np.ndarray  # the same on new trials; empty unless it trailed
    milliseconds: float  # of CPU time, a game
    greedy: int  # this and the rest are from the one game that is also solved
    saved: int
    solved: int
    proven: bool


class Trials:
    """The games of one family. A trial's graph and root serve all costs, budgets and policies."""

    def __init__(self, family, options):
        self.family, self.options = family, options
        self.network = cf.read_graph(options.data / family) if family in NETWORKS else None
        self.game = cache(self._game)

    def _game(self, stage, number):
        seed = streams.derive(self.options.seed, FAMILIES.index(self.family), stage, number) >> 32
        graph = cf.generate(self.family, seed=seed) if self.network is None else self.network
        root = graph.labels[np.random.default_rng(seed).integers(graph.n)]
        return cf.Game(graph, [root], seed=seed)

    def rivals(self):
        """For each cost and budget, the position of the policy that saves most on average."""
        costs, policies = list(map(cf.costs.named, COSTS)), list(map(Greedy.named, PAPER_POLICIES))
        total = 0
        for number in range(self.options.picking):
            game = self.game(PICKING, number)
            roots, seeds = np.array([game.graph.indices_of(game.roots)]), np.array([game.seed])
            total += play_batch(game, costs, BUDGETS, policies, roots, seeds).saved[0]
        return total.argmax(axis=-1)

    def cell(self, number, cost, budget, rival):
        options = self.options

        def leads_on(stage, count):
            games = [self.game(stage, i).replace(cost=cost, budget=budget) for i in range(count)]
            theirs = np.array([cf.simulate(game, rival).saved for game in games])
            began = time.process_time()
            ours = np.array([cf.simulate(game, options.policy).saved for game in games])
            return ours - theirs, time.process_time() - began

        leads, seconds = leads_on(SCREENING, options.trials)
        retests, _ = leads_on(RETESTING, options.retests if leads.sum() < 0 else 0)
        game = self.game(HINDSIGHT, number).replace(cost=cost, budget=budget)
        greedy, saved = (cf.simulate(game, each).saved for each in (rival, options.policy))
        plan = cf.solve(game, time_limit=options.time_limit, jobs=1)
        screened = leads, retests, 1000 * seconds / len(leads)
        solved = greedy, saved, plan.saved, plan.optimal
        return Cell(self.family, cost, budget, rival, *screened, *solved)


def play_family(family, options):
    trials = Trials(family, options)
    rivals = trials.rivals()
    return [
        trials.cell(number, COSTS[c], BUDGETS[b], PAPER_POLICIES[rivals[c, b]])
        for number, (c, b) in enumerate(np.ndindex(rivals.shape))
    ]


def warm_up():
    """Compile or load the kernels, so that no game's clock runs meanwhile."""
    graph = cf.generate("erdos-renyi:n=100,p=0.08")
    for cost in ("uniform", "threat-high"):
        game = cf.Game(graph, [0], 2, cost)
        cf.simulate(game, "lookahead")
        cf.solve(game, time_limit=0.5, jobs=1)


def p_value(leads):
    """Of the mean lead being below zero."""
    if leads.std() == 0:
        return float(leads.mean() >= 0)
    return stats.ttest_1samp(leads, 0, alternative="less").pvalue


def print_gap(name, cells):
    """One row of the table. Returns the share of the gap that is closed."""
    greedy, saved, solved = np.array([(c.greedy, c.saved, c.solved) for c in cells]).T
    best = np.max([greedy, saved, solved], axis=0)
    gap = (best - greedy).mean() or np.nan
    share = (saved - greedy).mean() / gap
    error = stats.sem(saved - greedy - share * (best - greedy)) / gap
    print(
        f"{name:12}{greedy.mean():8.2f}{saved.mean():11.2f}{best.mean():11.2f}"
        f"{np.mean([c.proven for c in cells]):8.0%}{share:12.1%}{error:7.1%}"
        f"{np.mean([c.milliseconds for c in cells]):8.1f}"
    )
    return share


def print_cells(cells):
    """Returns the number of cells that are significantly worse."""
    leads = np.array([cell.leads.mean() for cell in cells])
    behind = sorted((c for c in cells if len(c.retests)), key=lambda cell: p_value(cell.retests))
    print(f"mean lead over the rival on {len(cells[0].leads)} trials a cell: {leads.mean():.2f}")
    print(f"cells ahead {(leads > 0).sum()}, level {(leads == 0).sum()}, behind {len(behind)}")
    print("of those behind, still so on new trials (p uncorrected):")
    still = [cell for cell in behind if cell.retests.sum() < 0]
    for family, cost, budget, rival, _, retests, *_ in still:
        lead = f"{retests.mean():.2f} on {len(retests)} trials, p = {p_value(retests):.2g}"
        print(f"  {family}, {cost}, budget {budget}, against {rival}: {lead}")
    if not still:
        print("  none")
    worse = 0
    while worse < len(behind) and p_value(behind[worse].retests) <= LEVEL / (len(behind) - worse):
        worse += 1
    return worse


def parse_options():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--picking", type=int, default=100, help="trials that pick the rival")
    parser.add_argument("--trials", type=int, default=8, help="screening trials a cell")
    parser.add_argument("--retests", type=int, default=50, help="new trials where it trails")
    parser.add_argument("--time-limit", type=float, default=0.35, help="seconds for each solve")
    parser.add_argument("--policy", default="lookahead")
    parser.add_argument("--families", default="", help="only those with this in their name")
    parser.add_argument("--data", type=Path, default=SHARED / "networks")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    absent = [name for name in NETWORKS if not (options.data / name).exists()]
    for name in absent:
        print(f"left out, as it is not in --data: {name}")
    families = [name for name in FAMILIES if options.families in name and name not in absent]
    if not families:
        parser.error(f"no family has {options.families!r} in its name")
    return families, options


def main():
    families, options = parse_options()
    warm_up()
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(options.jobs, context, initializer=warm_up) as pool:
        played = pool.map(partial(play_family, options=options), families)
        cells = [cell for family in played for cell in family]

    print(f"{len(cells)} cells; mean vertices saved on one game of each")
    print("cost          greedy  lookahead  hindsight  proven  gap closed   s.e.  CPU ms")
    for cost in COSTS:
        print_gap(cost, [cell for cell in cells if cell.cost == cost])
    share = print_gap("all", cells)
    print(f"games in which it beat the solver: {np.mean([c.saved > c.solved for c in cells]):.1%}")
    worse = print_cells(cells)
    milliseconds = np.mean([cell.milliseconds for cell in cells])
    print(f"\ncells significantly worse (Holm, {LEVEL:.0%}): {worse} (target: 0)")
    print(f"gap closed: {share:.1%} (target: at least 50%)")
    print(f"CPU time a game: {milliseconds:.0f} ms (target: about 50 ms or less)")


if __name__ == "__main__":
    main()
