"""The best way to prove a general game on one thread."""

from costfire.game.game import Game
from costfire.solvers import mip
from costfire.solvers.attempt import Attempt


def run(attempt: Attempt) -> None:
    """Raises `NotApplicable` where no prover fits, and may return before the attempt is settled."""
    mip.run(attempt)


def warm(game: Game) -> None:
    """Compile or load what `run` needs for this game."""
    mip.warm(game)
