"""A part of the programme, for heuristics: most vertices fixed, and the rest solved for."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from costfire.arrays import Bools, Floats
from costfire.game.game import Game
from costfire.game.match import OutOfTime
from costfire.game.outcome import Outcome
from costfire.solvers.attempt import Attempt
from costfire.solvers.mip.highs import minimise
from costfire.solvers.mip.model import Model
from costfire.solvers.mip.programme import TooLarge
from costfire.solvers.playout import play_out


class Relaxation(NamedTuple):
    """How far each vertex burns and is defended by the horizon, from 0 to 1; shapes (n,)."""

    burnt: Floats
    defended: Floats


def solve_part(
    game: Game,
    horizon: int,
    *,
    safe: Bools | None = None,
    undefended: Bools | None = None,
    start: Outcome | None = None,
    seconds: float = math.inf,
    nodes: int | None = None,
    stop: Callable[[], bool] = lambda: False,
) -> Outcome | None:
    """The best plan found in which the `safe` do not burn within the horizon, and the
    `undefended` are not defended within it. Later turns are played greedily.

    None if no plan was found or the programme is too large. `objection(game)` must be None.
    """
    attempt = Attempt(game, seconds)
    options = {} if nodes is None else {"mip_max_nodes": nodes}
    try:
        model = Model(game, horizon, _either(stop, attempt), safe, undefended)
        point = _best_point(model, attempt, options, start)
        return None if point is None else play_out(attempt, model.defences.schedule(point))
    except (OutOfTime, TooLarge):
        return None


def relax(
    game: Game,
    horizon: int,
    *,
    safe: Bools | None = None,
    undefended: Bools | None = None,
    seconds: float = math.inf,
    stop: Callable[[], bool] = lambda: False,
) -> Relaxation | None:
    """The linear relaxation of what `solve_part` solves."""
    attempt = Attempt(game, seconds)
    try:
        model = Model(game, horizon, _either(stop, attempt), safe, undefended)
    except (OutOfTime, TooLarge):
        return None
    point = _best_point(model, attempt, {}, relaxed=True)
    if point is None:
        return None
    return Relaxation(point[model.fire.burnt[-1]], point[model.defences.defended])


def _either(stop: Callable[[], bool], attempt: Attempt) -> Callable[[], bool]:
    return lambda: stop() or attempt.finished


def _best_point(
    model: Model,
    attempt: Attempt,
    options: dict[str, Any],
    start: Outcome | None = None,
    *,
    relaxed: bool = False,
) -> Floats | None:
    programme, values = model.programme, model.game.values
    objective = np.zeros(programme.width)
    objective[model.burnt] = 1 if values is None else values[model.vertices] / (values.max() or 1)
    hint = None
    if start is not None:
        burnt_at = start.burnt_at[model.vertices]
        hint = model.burnt, ((burnt_at > 0) & (burnt_at <= model.horizon)).astype(float)
    options = options | {"time_limit": attempt.seconds_left}
    arrays = programme.arrays(objective, relaxed=relaxed)
    return minimise(arrays, options, lambda *_: programme.stop(), hint).point
