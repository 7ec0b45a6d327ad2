"""Whole turns, and the kernels through which Python drives a board."""

import numpy as np

from costfire.arrays import Array
from costfire.compiled import inlined, lean_kernel, routine
from costfire.game.engine import streams
from costfire.game.engine.choose import choose, offer_all
from costfire.game.engine.layout import BURNING, FAR, OPEN, UNPAYABLE, Arena, Board, Ranking, Tariff
from costfire.game.engine.price import price
from costfire.game.engine.spread import (
    defend,
    edge_draw,
    is_running,
    spread,
    start,
    threshold_on,
)
from costfire.game.engine.views import lower_distance

LEGAL = -1


@routine
def play_turns(arena: Arena, tariff: Tariff, ranking: Ranking, board: Board, last: int) -> bool:
    """Let a greedy policy play up to turn `last`. Returns whether the game goes on."""
    now = board.tally[0]
    while is_running(arena, board):
        if now.turns >= last:
            return True
        choose(arena, tariff, ranking, board, now.budget)
        spread(arena, board)
    return False


@routine
def price_offers(arena: Arena, tariff: Tariff, board: Board, count: int, on_front: bool) -> None:
    """`price` as a call, for code that would sooner compile fast than save a few nanoseconds."""
    price(arena, tariff, board, count, on_front)


@inlined
def value_saved(arena: Arena, board: Board) -> float:
    """The total value of the vertices that have not burnt."""
    if len(arena.values) == 0:
        return float(len(board.status) - board.tally[0].burnt)
    total = 0.0
    for v in range(len(board.status)):
        if board.status[v] != BURNING:
            total += arena.values[v]
    return total


@lean_kernel
def begin(
    arena: Arena, board: Board, roots: Array, immune: Array, budget: int, seed: streams.Bits
) -> bool:
    """Set the board to time 0. Returns whether there is a first turn."""
    start(board, roots, immune, budget, seed)
    return is_running(arena, board)


@lean_kernel
def play(arena: Arena, tariff: Tariff, ranking: Ranking, board: Board, last: int) -> bool:
    return play_turns(arena, tariff, ranking, board, last)


@lean_kernel
def follow(
    arena: Arena, tariff: Tariff, board: Board, vertices: Array, turns: Array, last: int
) -> tuple[bool, int]:
    """Defend each vertex on its turn, up to turn `last`. `turns` must not fall.

    Returns whether the game goes on, and the position of the first illegal defence or LEGAL.
    """
    now = board.tally[0]
    done = 0
    while is_running(arena, board):
        if now.turns >= last:
            return True, LEGAL
        turn, count, on_front = now.turns + 1, 0, arena.plain and len(arena.rows) == 0
        while done + count < len(turns) and turns[done + count] == turn and count < len(board.work):
            v = vertices[done + count]
            board.offers[count] = v
            on_front = on_front and board.near[v] != 0
            count += 1
        if count:
            price_offers(arena, tariff, board, count, on_front)
        left = now.budget
        for i in range(count):
            v, cost = board.offers[i], board.prices[0, i]
            if board.status[v] != OPEN or cost > left:
                board.work[0] = cost
                return True, done + i
            defend(board, v, cost, turn)
            left -= cost
        done += count
        spread(arena, board)
    return False, done if done < len(turns) else LEGAL


@lean_kernel
def price_all(arena: Arena, tariff: Tariff, board: Board, out: Array) -> None:
    """Every vertex's price on the coming turn; UNPAYABLE where it is not open."""
    count = offer_all(board)
    price_offers(arena, tariff, board, count, count < 0)
    out[:] = UNPAYABLE
    for i in range(count):
        out[board.offers[i]] = board.prices[0, i]


@lean_kernel
def distances(arena: Arena, sources: Array, out: Array, queue: Array) -> None:
    """The distance of every vertex from the nearest source; FAR where there is no path."""
    out[:] = FAR
    lower_distance(arena.starts, arena.neighbours, sources, out, queue)


@lean_kernel
def trace_sources(
    arena: Arena, burnt_at: Array, seed: streams.Bits, out: Array, best: Array
) -> None:
    """Who passed the fire to whom: of the arcs that did, the one with the lowest draw."""
    out[:] = -1
    best[:] = streams.CERTAIN
    for u in range(len(burnt_at)):
        if burnt_at[u] < 0:
            continue
        for arc in range(arena.starts[u], arena.starts[u + 1]):
            v = np.int64(arena.neighbours[arc])
            turn = burnt_at[v]
            if burnt_at[u] < turn <= burnt_at[u] + arena.infectious_turns:
                drawn = edge_draw(streams.stream(seed, streams.TRANSMISSION, turn), u, v)
                if drawn < min(best[v], threshold_on(arena, arc, turn)):
                    out[v], best[v] = u, drawn
