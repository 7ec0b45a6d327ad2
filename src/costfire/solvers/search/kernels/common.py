"""What the annealers share: the graph in both directions, and a stream of draws."""

import math
from typing import Any, NamedTuple

import numpy as np

from costfire.arrays import Array
from costfire.compiled import inlined
from costfire.game.engine import streams

signed: Any = np.int64  # to a type checker that is no `int`; to Numba it is

_HALF = np.uint64(32)


class Terrain(NamedTuple):
    """All arrays are read-only."""

    starts: Array  # uint32 (n + 1,)
    heads: Array  # uint32 (arcs,): out-neighbours
    back_starts: Array
    tails: Array  # in-neighbours
    worth: Array  # float64 (n,): the values, scaled so that a typical one is 1


@inlined
def pick(walk: Any, span: Any) -> Any:
    """The walk's next draw, from 0 to span - 1."""
    walk.draws += 1
    return np.int64((streams.draw(walk.key, walk.draws) >> _HALF) * np.uint64(span) >> _HALF)


@inlined
def tolerance(walk: Any, temperature: float) -> Any:
    """By how much the next move may lower the score, under the Metropolis rule."""
    return -temperature * math.log((pick(walk, 1 << 24) + 1) / (1 << 24))
