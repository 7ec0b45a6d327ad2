"""Starting the fire, spreading it, and telling when it is over."""

from typing import Any

from costfire.arrays import Array
from costfire.compiled import inlined
from costfire.game.engine import streams
from costfire.game.engine.layout import BURNING, DEFENDED, OPEN, Arena, Board
from costfire.game.engine.streams import Bits
from costfire.game.engine.views import update_front


@inlined
def start(board: Board, roots: Array, immune: Array, budget: int, seed: Bits) -> None:
    """Set the board to time 0."""
    now = board.tally[0]
    now.turns = now.burnt = now.front_size = now.active_size = 0
    now.front_seen = now.distance_seen = now.pressure_seen = now.active_seen = 0
    now.near_low = now.near_high = 0
    now.budget = budget
    now.seed = now.turn_seed = seed
    board.status[:] = OPEN
    board.near[:] = 0
    for v in immune:
        defend(board, v, 0, 0)
    for v in roots:
        _ignite(board, v, 0, now.burnt)
        now.burnt += 1


@inlined
def defend(board: Board, vertex: Any, price: int, turn: int) -> None:
    board.status[vertex] = DEFENDED
    board.changed_at[vertex] = turn
    board.paid[vertex] = price


@inlined
def is_running(arena: Arena, board: Board) -> bool:
    """Whether the fire can still spread, whatever the draws. Call it before each turn."""
    if arena.plain:
        return update_front(arena, board) > 0
    now = board.tally[0]
    for u in board.fire[now.active_seen : now.burnt]:
        board.active[now.active_size] = u
        now.active_size += 1
    now.active_seen = now.burnt
    kept = 0
    for u in board.active[: now.active_size]:
        if _may_spread(arena, board, u, now.turns + 1):
            board.active[kept] = u
            kept += 1
    now.active_size = kept
    return kept > 0


@inlined
def spread(arena: Arena, board: Board) -> None:
    """End the turn: the fire crosses every arc that passes it."""
    now = board.tally[0]
    turn, burnt = now.turns + 1, now.burnt
    if arena.plain:
        for i in range(now.front_size):
            v = board.front[i]
            if board.status[v] == OPEN:
                _ignite(board, v, turn, burnt)
                burnt += 1
        now.front_size = 0
    else:
        key = streams.stream(now.turn_seed, streams.TRANSMISSION, turn)
        for u in board.active[: now.active_size]:
            for arc in range(arena.starts[u], arena.starts[u + 1]):
                v = arena.neighbours[arc]
                # One rarely taken branch in place of two that are hard to predict.
                passes = edge_draw(key, u, v) < threshold_on(arena, arc, turn)
                if passes & (board.status[v] == OPEN):
                    _ignite(board, v, turn, burnt)
                    burnt += 1
    now.turns, now.burnt = turn, burnt


@inlined
def edge_draw(key: Bits, u: Any, v: Any) -> Any:
    """The draw that the edge between u and v must keep under its threshold to pass the fire."""
    return streams.fraction(key, (min(u, v) << 32) + max(u, v))


@inlined
def threshold_on(arena: Arena, arc: int, turn: int) -> Any:
    """The chance that an arc passes the fire on this turn, as a share of streams.CERTAIN."""
    if len(arena.slot_starts) == 0:
        return _threshold(arena, arc)
    slot = _first_slot(arena, arc, turn)
    if slot < arena.slot_starts[arc + 1] and arena.slot_turns[slot] == turn:
        return _threshold(arena, slot)
    return 0


@inlined
def _may_spread(arena: Arena, board: Board, u: Any, turn: int) -> bool:
    last_turn = board.changed_at[u] + arena.infectious_turns
    if turn > last_turn:
        return False
    for arc in range(arena.starts[u], arena.starts[u + 1]):
        if board.status[arena.neighbours[arc]] != OPEN:
            continue
        if len(arena.slot_starts) == 0:
            if _threshold(arena, arc) > 0:
                return True
        else:
            slot = _first_slot(arena, arc, turn)
            if slot < arena.slot_starts[arc + 1] and arena.slot_turns[slot] <= last_turn:
                return True
    return False


@inlined
def _first_slot(arena: Arena, arc: int, turn: int) -> Any:
    """The arc's first slot on this turn or later."""
    low, high = arena.slot_starts[arc], arena.slot_starts[arc + 1]
    while low < high:
        middle = (low + high) >> 1
        if arena.slot_turns[middle] < turn:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _threshold(arena: Arena, position: int) -> Any:
    return arena.thresholds[position] if len(arena.thresholds) else arena.threshold


@inlined
def _ignite(board: Board, vertex: Any, turn: int, position: int) -> None:
    board.status[vertex] = BURNING
    board.changed_at[vertex] = turn
    board.fire[position] = vertex
