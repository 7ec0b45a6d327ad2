"""The Cost Function Firefighter Problem: simulate it, solve it, study it.

>>> import costfire as cf
>>> game = cf.Game([(0, 1), (1, 2), (2, 3), (3, 0)], roots=[0], budget=1)
>>> cf.simulate(game, "threat").saved
2
"""

from importlib import import_module
from typing import TYPE_CHECKING

from costfire.errors import CostFireError, IllegalMove, NotApplicable

if TYPE_CHECKING:
    from costfire.game import costs
    from costfire.game.game import Game
    from costfire.game.outcome import Outcome
    from costfire.game.replay import replay
    from costfire.game.state import State
    from costfire.graphs.graph import Graph
    from costfire.policies.simulate import simulate

__version__ = "0.1.0"

__all__ = [
    "CostFireError",
    "Game",
    "Graph",
    "IllegalMove",
    "NotApplicable",
    "Outcome",
    "State",
    "costs",
    "replay",
    "simulate",
]

# Loaded on first use, so that `costfire --help` does not wait for NumPy and Numba.
_HOMES = {
    "Solution": "solvers.solution",
    "solve": "solvers.solve",
    "as_graph": "graphs.interchange",
    "read_graph": "graphs.read",
    "generate": "graphs.generators",
    "run_study": "studies.run",
    "verify": "game.plan",
    "Game": "game.game",
    "Graph": "graphs.graph",
    "Outcome": "game.outcome",
    "State": "game.state",
    "replay": "game.replay",
    "simulate": "policies.simulate",
}


def __getattr__(name: str) -> object:
    if name == "costs":
        return import_module("costfire.game.costs")
    if name not in _HOMES:
        raise AttributeError(f"module 'costfire' has no attribute {name!r}")
    globals()[name] = found = getattr(import_module(f"costfire.{_HOMES[name]}"), name)
    return found


def __dir__() -> list[str]:
    return sorted(__all__)
