"""The Cost Function Firefighter Problem: simulate it, solve it, study it.

What is named in `__all__` is public; the modules behind it may change.

>>> import costfire as cf
>>> game = cf.Game([(0, 1), (1, 2), (2, 3), (3, 0)], roots=[0], budget=1)
>>> cf.simulate(game, "threat").saved
2
"""

from importlib import import_module
from typing import TYPE_CHECKING

from costfire.errors import CostFireError, IllegalMove, NotApplicable

if TYPE_CHECKING:
    from costfire import plots, sat
    from costfire.game import costs
    from costfire.game.game import Game
    from costfire.game.outcome import Outcome
    from costfire.game.plan import verify
    from costfire.game.replay import replay
    from costfire.game.state import State
    from costfire.graphs.generators import generate
    from costfire.graphs.graph import Graph
    from costfire.graphs.interchange import as_graph
    from costfire.graphs.read import read_graph
    from costfire.graphs.write import write_graph
    from costfire.policies.simulate import simulate
    from costfire.solvers.solution import Solution
    from costfire.solvers.solve import solve
    from costfire.studies.folder import StudyFolder
    from costfire.studies.run import run_study

__version__ = "0.1.0"

__all__ = [
    "CostFireError",
    "Game",
    "Graph",
    "IllegalMove",
    "NotApplicable",
    "Outcome",
    "Solution",
    "State",
    "StudyFolder",
    "as_graph",
    "costs",
    "generate",
    "plots",
    "read_graph",
    "replay",
    "run_study",
    "sat",
    "simulate",
    "solve",
    "verify",
    "write_graph",
]

# Loaded on first use, so that `costfire --help` does not wait for NumPy and Numba.
_MODULES = {"costs": "game.costs", "plots": "plots", "sat": "sat"}
_HOMES = {
    "Game": "game.game",
    "Graph": "graphs.graph",
    "Outcome": "game.outcome",
    "Solution": "solvers.solution",
    "State": "game.state",
    "StudyFolder": "studies.folder",
    "as_graph": "graphs.interchange",
    "generate": "graphs.generators",
    "read_graph": "graphs.read",
    "replay": "game.replay",
    "run_study": "studies.run",
    "simulate": "policies.simulate",
    "solve": "solvers.solve",
    "verify": "game.plan",
    "write_graph": "graphs.write",
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return import_module(f"costfire.{_MODULES[name]}")
        if name not in _HOMES:
            raise AttributeError(f"module 'costfire' has no attribute {name!r}")
        globals()[name] = found = getattr(import_module(f"costfire.{_HOMES[name]}"), name)
        return found


def __dir__() -> list[str]:
    return sorted(__all__)
