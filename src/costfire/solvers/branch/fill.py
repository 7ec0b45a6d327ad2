"""Spending what the guards leave on fillers: defences that save one vertex and shield no other."""

import numpy as np

from costfire.arrays import Array
from costfire.compiled import inlined
from costfire.solvers.branch import bits
from costfire.solvers.branch.layout import FOUND, REFUTED, UNSURE, Scratch
from costfire.solvers.branch.ledger import Book, Market, money, record

_MOST_VISITS = 1 << 22  # to entries, in one call of `fill`


@inlined
def fill(
    arcs: Array,
    market: Market,
    book: Book,
    room: Scratch,
    last_turn: int,
    barred: Array,
    wanted: int,
) -> tuple[int, int]:
    """Look for a way to pay for `wanted` defences in all. Returns the result and the work done.

    A knapsack over purses. It takes the pool from the last turn back, so that turns drop out.
    """
    queue, entries = room.tails, book.entries
    first, end = book.turns[last_turn + 1].first, book.turns[last_turn + 1].last
    book.found[0] = first
    if entries[first].count >= wanted:
        return FOUND, 0
    _gather(arcs, book, room, last_turn, barred)
    size, position, visits = _line_up(book, room, last_turn), 0, 0
    for deadline in range(last_turn, 0, -1):
        while position < size and bits.has(book.fronts[deadline], queue[position]):
            filler, last, hope = np.int64(queue[position]), end, False
            for before in range(first, last):
                purse = entries[before].purse & (1 << market.width * deadline) - 1
                missing, possible = wanted - entries[before].count, 0
                for t in range(1, deadline + 1):
                    possible += book.fillers[t, money(market, purse, t)]
                slack = possible - missing
                if slack < 0 or size - position < missing:
                    continue
                hope = True
                for t in range(1, deadline + 1):
                    cash, price = money(market, purse, t), book.prices[t, filler]
                    buys = book.fillers[t]
                    if price > cash or buys[cash] - buys[cash - price] > slack + 1:
                        continue
                    rest = purse - (price << market.width * (t - 1))
                    end = record(book, first, end, before, rest, filler, t)
                    if end == len(entries):
                        return UNSURE, visits
                    if missing == 1:
                        book.found[0] = end - 1
                        return FOUND, visits
            visits += last - first
            if not hope:
                return REFUTED, visits
            if visits > _MOST_VISITS:
                return UNSURE, visits
            position += 1
    return REFUTED, visits


@inlined
def _gather(arcs: Array, book: Book, room: Scratch, last_turn: int, barred: Array) -> None:
    """Pool each vertex that would burn, and is not alone in passing the fire to another."""
    queue, alone, pool = room.tails, room.reached, book.pool
    bits.clear(pool)
    for turn in range(1, last_turn + 1):
        for i in range(len(pool)):
            alone[i] = book.fronts[turn, i] & ~book.guards[turn, i]
        count = bits.members(alone, queue, 0)
        for i in range(len(pool)):
            once = twice = np.uint64(0)
            for position in range(count):
                twice |= once & arcs[queue[position], i]
                once |= arcs[queue[position], i]
            alone[i] = book.fronts[turn + 1, i] & ~twice
        for position in range(count):
            if not bits.meet(arcs[queue[position]], alone):
                bits.flip(pool, queue[position])
    for i in range(len(pool)):
        pool[i] &= ~barred[i]


@inlined
def _line_up(book: Book, room: Scratch, last_turn: int) -> int:
    """Move the pool to `room.tails`, the last to burn first, and work out `book.fillers`."""
    budget, size, at_price = book.fillers.shape[1] - 1, 0, room.best
    for turn in range(last_turn, 0, -1):
        size = bits.take(book.fronts[turn], book.pool, room.tails, size)
        for price in range(budget + 2):
            at_price[price] = 0
        for position in range(size):
            at_price[book.prices[turn, room.tails[position]]] += 1
        price, spent, bought = 1, 0, 0
        for cash in range(budget + 1):
            while price <= budget and not at_price[price]:
                price += 1
            if spent + price <= cash:
                at_price[price] -= 1
                spent, bought = spent + price, bought + 1
            book.fillers[turn, cash] = bought
    return size


@inlined
def find_shield(arcs: Array, book: Book, room: Scratch, last_turn: int, shield: Array) -> bool:
    """Whether some of the fillers found shield a vertex between them; if so, `shield` is these.

    They would hold the fire back, and so raise the prices that follow its distance.
    """
    defended, queue, position = room.reached, room.tails, book.found[0]
    bits.clear(defended)
    while position:
        bits.flip(defended, book.entries[position].vertex)
        position = np.int64(book.entries[position].before)
    for turn in range(1, last_turn):
        count = bits.members(book.fronts[turn], queue, 0)
        for i in range(len(shield)):
            missed = book.fronts[turn + 1, i]
            for v in queue[:count]:
                if not bits.has(defended, v):
                    missed &= ~arcs[v, i]
            if missed:
                bits.clear(shield)
                for v in queue[:count]:
                    passes = bits.has(arcs[v], bits.lowest(i, missed))
                    if passes and not bits.has(book.guards[turn], v):
                        bits.flip(shield, v)
                return True
    return False
