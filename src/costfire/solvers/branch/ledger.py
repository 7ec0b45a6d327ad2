"""Paying for defences whose prices differ, on any turn up to the fire's arrival.

A purse is the money that each turn has left, packed into one word. The ledger lists every purse
that some way of paying leaves, so the search never branches on when a vertex is bought.
"""

from typing import Any, NamedTuple

import numpy as np

from costfire.arrays import Array
from costfire.compiled import inlined
from costfire.solvers.branch import bits

PURSE_BITS = 62
UNAFFORDABLE = 1 << 16  # as a weight
MOST_ENTRIES = 1 << 18
_HASH_BITS = 16

# One purchase, after those of the entry `before`; `count` is their number, with this one.
ENTRY = np.dtype(
    [("purse", np.int64), *((name, np.int32) for name in ("before", "vertex", "turn", "count"))]
)
TURN = np.dtype(
    [
        ("untouched", np.int64),  # at its start
        ("guards", np.int64),  # up to its end
        ("first", np.int64),  # entries[first:last] pay for the guards of the turns before it
        ("last", np.int64),
        ("wanted", np.int64),  # defences that the purses must still hold, up to this turn
        ("slack", np.int64),  # how many more than that the purse in hand holds
        ("most", np.int64),  # the most money that any purse has left on it
    ]
)


class Market(NamedTuple):
    """Row t is turn t. The last row is past the horizon, where every price counts as 1."""

    prices: Array  # int32 (horizon + 2, distances, n), from distance 1; budget + 1 if too dear
    buys: Array  # int32 (horizon + 2, budget + 1): the most defences that some money pays for
    width: int  # bits of a purse for each turn
    by_distance: bool


class Book(NamedTuple):
    """The turns on the way to the top frame."""

    turns: Any  # TURN (horizon + 2,)
    fronts: Array  # uint64 (horizon + 2, words), with the vertices that were set aside
    guards: Array  # uint64 (horizon + 2, words)
    pool: Array  # uint64 (words,): the possible fillers
    prices: Array  # int32 (horizon + 2, n)
    weights: Array  # int32 (horizon + 2, n): the fewest defences that a vertex's price takes up
    fillers: Array  # int32 (horizon + 2, budget + 1): the most fillers that some money pays for
    entries: Any  # ENTRY (MOST_ENTRIES,)
    latest: Array  # int32: by the hash of a purse, the latest entry with that hash
    found: Array  # int64 (1,): the entry that reaches the goal


def new_book(market: Market, words: int) -> Book:
    rows, _, n = market.prices.shape
    book = Book(
        turns=np.zeros(rows, TURN),
        fronts=np.zeros((rows, words), np.uint64),
        guards=np.zeros((rows, words), np.uint64),
        pool=np.zeros(words, np.uint64),
        prices=np.zeros((rows, n), np.int32),
        weights=np.zeros((rows, n), np.int32),
        fillers=np.zeros_like(market.buys),
        entries=np.zeros(MOST_ENTRIES, ENTRY),
        latest=np.zeros(1 << _HASH_BITS, np.int32),
        found=np.zeros(1, np.int64),
    )
    budget = market.buys.shape[1] - 1
    book.entries[0]["purse"] = sum(budget << market.width * turn for turn in range(rows - 2))
    book.turns[0]["last"], book.turns[0]["untouched"] = 1, n
    return book


@inlined
def money(market: Market, purse: int, turn: int) -> int:
    return purse >> market.width * (turn - 1) & (1 << market.width) - 1


@inlined
def record(
    book: Book, first: int, end: int, before: int, purse: int, vertex: Any, turn: int
) -> int:
    """Append a purchase to `entries[first:end]`, unless one there is as good. Returns the end."""
    slot = np.uint64(purse) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(64 - _HASH_BITS)
    twin, count = book.latest[slot], book.entries[before].count + 1
    known = first <= twin < end and book.entries[twin].purse == purse
    if (known and book.entries[twin].count >= count) or end == len(book.entries):
        return end
    entry = book.entries[end]
    entry.purse, entry.before, entry.count = purse, before, count
    entry.vertex, entry.turn = vertex, turn
    book.latest[slot] = end
    return end + 1


@inlined
def pay_guards(market: Market, book: Book, queue: Array, turn: int, goal: int, income: int) -> None:
    """List the purses that pay for the guards before this turn, and may still reach the goal.

    A vertex that is beside the fire by turn t is saved only by the money of the first t turns.
    """
    turns, past = book.turns, turn - 1
    for t in range(1, turn):
        turns[t].wanted = goal - turns[t].untouched - turns[t].guards
    through_this_turn = goal - turns[turn].untouched - turns[past].guards - income
    turns[past].wanted = max(turns[past].wanted, through_this_turn)
    guards = bits.members(book.guards[past], queue, 0)
    for position in range(guards):
        turns[past].wanted += book.weights[past, queue[position]]
    first, last = turns[past].first, turns[past].last
    for position in range(guards):
        guard, end = np.int64(queue[position]), last
        turns[past].wanted -= book.weights[past, guard]
        for before in range(first, last):
            purse, held = book.entries[before].purse, 0
            for t in range(1, turn):
                held += market.buys[t, money(market, purse, t)]
                turns[t].slack = held - turns[t].wanted
            slack = held
            for t in range(past, 0, -1):
                slack = min(slack, turns[t].slack)
                cash, price = money(market, purse, t), book.prices[t, guard]
                if price <= cash and market.buys[t, cash] - market.buys[t, cash - price] <= slack:
                    rest = purse - (price << market.width * (t - 1))
                    end = record(book, last, end, before, rest, guard, t)
        first, last = last, end
    turns[turn].first, turns[turn].last = first, last


@inlined
def take_stock(market: Market, book: Book, turn: int) -> int:
    """The most defences that any purse holds from the turns before this one; sets their `most`."""
    turns, best = book.turns, 0
    for t in range(1, turn):
        turns[t].most = 0
    for position in range(turns[turn].first, turns[turn].last):
        held = 0
        for t in range(1, turn):
            cash = money(market, book.entries[position].purse, t)
            held += market.buys[t, cash]
            turns[t].most = max(turns[t].most, cash)
        best = max(best, held)
    return best
