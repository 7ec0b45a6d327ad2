"""The turn on which each wall is paid for, where prices differ from vertex to vertex.

A turn may be overbooked; the annealer fines that. Like arrivals, bookings can be taken back.
"""

from typing import Any, NamedTuple

import numpy as np

from costfire.arrays import Array
from costfire.compiled import inlined
from costfire.solvers.search.kernels.arrival import Field, is_wall
from costfire.solvers.search.kernels.common import pick, signed

_CHAIN = 4  # walls that one booking may push on to other turns
_OVERBOOKING = 4  # how much worse than spending it is

TERMS = np.dtype(
    [("budget", np.int64), ("typical", np.int64), ("floor", np.int64), ("changes", np.int64)]
)


class Books(NamedTuple):
    """Arrays have shape (n + 2,) unless noted. All are empty where prices are alike."""

    terms: Any  # TERMS (1,)
    prices: Array  # see `Funds`
    turn: Array  # int32: where nothing is paid, only a preference
    paid: Array  # int64
    spent_on: Array  # int64, by turn
    ledger: Array  # int64 (n + 2, 3): a vertex, its old turn and its old price
    noted: Array  # uint8: in the ledger


@inlined
def settle(field: Field, books: Books, rebooked: int) -> None:
    """Bring the bookings in line with the journal; and book one wall afresh, unless it is 0."""
    state = field.state[0]
    for row in range(state.journal_size):
        v = signed(field.journal[row, 0])
        paid, turn = books.paid[v], signed(books.turn[v])
        # The price alone would miss a late booking of a wall that could never be bought.
        in_time = is_wall(field, v) and turn <= field.time[v]
        if paid and not (in_time and _price(books, v, turn, field.time[v]) == paid):
            _book(books, v, turn, 0)
    if rebooked:
        _book(books, rebooked, 0, 0)
    for row in range(-1 if rebooked else 0, state.journal_size):
        v = signed(field.journal[row, 0]) if row >= 0 else rebooked
        if is_wall(field, v) and not books.paid[v]:
            _place(field, books, v)
    state.work += 4 * state.journal_size


@inlined
def _place(field: Field, books: Books, v: int) -> None:
    """Book a wall, and pass any overbooking on for as long as that does not add to it."""
    budget, crowded = books.terms[0].budget, 0
    for _ in range(_CHAIN + 1):
        turn, price, harm = _best_turn(field, books, v, crowded)
        if not crowded or (turn and harm <= min(books.paid[v], books.spent_on[crowded] - budget)):
            _book(books, v, turn, price)
            if not harm:
                return
            crowded = turn
        v = booked_on(field, books, crowded)
        if not v:
            return


@inlined
def _best_turn(field: Field, books: Books, v: int, barred: int) -> tuple[int, int, int]:
    """A turn other than the barred one, the price then, and what that adds to its overbooking."""
    state, terms, due = field.state[0], books.terms[0], signed(field.time[v])
    leads = books.prices.shape[2]
    first = max(1, due - leads + 1) if leads > 1 else 1
    chosen = chosen_price = chosen_harm = 0
    least, offset = np.inf, pick(state, 8)
    for turn in range(due, first - 1, -1):
        price = _price(books, v, turn, due)
        harm = min(price, max(0, books.spent_on[turn] + price - terms.budget))
        # Later turns are of use to fewer walls, so they go first; mostly.
        dither = 0.3 * (turn + offset & 7) / 8 - 0.3 * turn / due - 2 * (turn == books.turn[v])
        cost = price + _OVERBOOKING * harm + terms.typical * dither
        if cost < least and turn != barred:
            least, chosen, chosen_price, chosen_harm = cost, turn, price, harm
    state.work += 20 + 3 * (due - first)
    return chosen, chosen_price, chosen_harm


@inlined
def booked_on(field: Field, books: Books, turn: int) -> Any:
    """A random wall, as of the last commit, that is paid for on this turn; 0 if there is none."""
    state = field.state[0]
    size = state.wall_size
    offset = pick(state, size)
    for i in range(offset, offset + size):
        v = field.wall[i - size if i >= size else i]
        state.work += 1
        if books.turn[v] == turn and books.paid[v]:
            return signed(v)
    return 0


@inlined
def _price(books: Books, v: int, turn: int, due: int) -> Any:
    """What cannot be bought gets a price that overbooks any turn."""
    listed, turns, leads = books.prices.shape
    dear = 2 * books.terms[0].budget + 1
    row, lead = turn - 1 if turns > 1 else 0, due - turn if leads > 1 else 0
    if turn > due or v >= listed or row >= turns or lead >= leads:
        return dear
    return min(dear, books.prices[v, row, lead])


@inlined
def _book(books: Books, v: int, turn: int, price: int) -> None:
    terms = books.terms[0]
    if not books.noted[v]:
        books.noted[v] = 1
        books.ledger[terms.changes, 0] = v
        books.ledger[terms.changes, 1] = books.turn[v]
        books.ledger[terms.changes, 2] = books.paid[v]
        terms.changes += 1
    _enter(books, v, turn, price)


@inlined
def _enter(books: Books, v: int, turn: int, price: int) -> None:
    books.spent_on[books.turn[v]] -= books.paid[v]
    books.spent_on[turn] += price
    books.turn[v], books.paid[v] = turn, price


@inlined
def close(books: Books, kept: bool) -> None:
    """Keep the changes in the ledger, or take them back."""
    terms = books.terms[0]
    for row in range(terms.changes):
        v = books.ledger[row, 0]
        books.noted[v] = 0
        if not kept:
            _enter(books, v, books.ledger[row, 1], books.ledger[row, 2])
    terms.changes = 0
