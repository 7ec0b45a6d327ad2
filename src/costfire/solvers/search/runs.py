"""What one run is given, and what it hands back."""

import math
from collections.abc import Callable
from random import Random
from typing import NamedTuple

from costfire.game.record import Schedule

# Work is counted in steps of about two nanoseconds, so that a run does not depend on the clock.
STINT = 4_000_000  # between looks at the clock


class Found(NamedTuple):
    """A legal plan, and the scaled worth that burns under it, roots aside."""

    lost: float
    schedule: Schedule


class Order(NamedTuple):
    """One run. Its result follows from these alone, unless it is stopped."""

    start: Found  # a good plan, for the tactics that need one
    record: float  # the least lost so far
    work: int
    random: Random
    stopped: Callable[[], bool]


class Tactic(NamedTuple):
    run: Callable[[Order], Found | None]
    share: float  # of the runs, until their results say otherwise


def between(random: Random, low: float, high: float) -> float:
    """A draw that is uniform on a logarithmic scale."""
    return low * math.pow(high / low, random.random())
