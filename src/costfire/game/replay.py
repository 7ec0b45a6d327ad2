"""Playing a given strategy under the rules."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from costfire.arrays import Ints
from costfire.checks import plain
from costfire.errors import CostFireError, IllegalMove
from costfire.game.game import Game, check_game
from costfire.game.match import Match
from costfire.game.outcome import Outcome
from costfire.game.record import Schedule
from costfire.graphs.graph import Graph
from costfire.graphs.labels import Label


def replay(game: Game, strategy: Iterable[Iterable[Label]]) -> Outcome:
    """Play a strategy: for each turn, the labels to defend. Later turns defend nothing.

    Raises
    ------
    IllegalMove
        If it defends a vertex that is unknown or not open, overspends, or outlasts the game.

    Examples
    --------
    >>> replay(Game([(0, 1), (1, 2), (2, 3)], roots=[0]), [[], [2]])
    <Outcome: saved 2 of 4 in 2 turns>
    """
    check_game(game, "replay")
    if not _is_listing(strategy):
        raise IllegalMove(f"a strategy is a list with a list of labels a turn, not {strategy!r}")
    moves = {
        turn: move_indices(game.graph, move, turn)
        for turn, move in enumerate(strategy, start=1)
        if not isinstance(move, list) or move
    }
    vertices = np.concatenate([np.empty(0, np.int64), *moves.values()])
    turns = np.repeat(list(moves), [len(move) for move in moves.values()])
    return replay_schedule(game, Schedule(vertices, turns))


def replay_schedule(game: Game, schedule: Schedule) -> Outcome:
    match = Match(game)
    match.follow(schedule)
    return match.outcome()


def move_indices(graph: Graph, move: Any, turn: int) -> Ints:
    """One turn's labels as indices."""
    if not _is_listing(move):
        raise IllegalMove(f"turn {turn}: a move is a list of labels, not {move!r}")
    labels = list(move)
    if labels and isinstance(labels[0], bool | np.bool_):  # a mask would pass as 0s and 1s
        raise IllegalMove(f"turn {turn}: a move is a list of labels, not truth values")
    try:
        return graph.indices_of(labels)
    except CostFireError as error:
        raise IllegalMove(f"turn {turn}: {error}") from None


def _is_listing(given: object) -> bool:
    """Text and mappings can be looped over too, but not with the meaning that is wanted."""
    return isinstance(plain(given), Iterable) and not isinstance(given, str | bytes | Mapping)
