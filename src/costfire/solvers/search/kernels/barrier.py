"""Annealing on a wall.

Where prices are alike, a wall can be built exactly when, for every t, at most capacity[t] of its
vertices are reached by turn t; elsewhere each is booked on a turn. Walls that cost too much are
allowed at a fine, which adapts turn by turn. Budget that the wall leaves is not searched over:
it saves one burning vertex for each spare defence.
"""

import math
from typing import Any

import numpy as np

from costfire.compiled import inlined, lean_kernel
from costfire.solvers.search.kernels.arrival import (
    FLOOD,
    KINDLE,
    NEVER,
    PROTECT,
    RETREAT,
    Field,
    change,
    commit,
    is_wall,
    undo,
)
from costfire.solvers.search.kernels.bookings import Books, booked_on, close, settle
from costfire.solvers.search.kernels.common import Terrain, pick, signed, tolerance
from costfire.solvers.search.kernels.delays import Passes, change_in_order
from costfire.solvers.search.kernels.shifts import add, plan_move

_BATCH = 64  # moves between changes to the fines
_LEAST_FINE = 0.02
_MOST_REPAIRS = 12
_LOGS = np.log1p(np.arange(1024.0))


@lean_kernel
def anneal(
    terrain: Terrain, field: Field, books: Books | None, passes: Passes | None, until: int
) -> None:
    """Make moves, one at least, until `work` reaches `until`.

    The first move of a call only takes stock, and on a cleared field it lights the fire.
    Without books and passes, the code for them is not even compiled.
    """
    state = field.state[0]
    score, overrun = -math.inf, math.inf
    while True:
        state.todo_size = done = repairs = rebooked = 0
        state.work_limit = 1 << 62
        needed = score
        if state.last == 0:
            add(field, 0, KINDLE)
        elif score > -math.inf:
            if state.rebook and state.wall_size and pick(state, 100) < state.rebook:
                rebooked = signed(field.wall[pick(state, state.wall_size)])
            else:
                plan_move(terrain, field)
            needed -= tolerance(state, state.temperature + state.coupling * state.strain)
            # Long moves are rationed, so that each scale of length gets a like share of time.
            state.work_limit = state.work + state.effort * 1024 // (1 + pick(state, 1024))
            repairs = _MOST_REPAIRS if pick(state, 100) < state.repair else 0
        while True:
            finished = True
            while finished and done < state.todo_size:
                v, action = np.uint32(field.todo[done, 0]), signed(field.todo[done, 1])
                done += 1
                applies = 0 < field.burns[v] < NEVER if action == PROTECT else is_wall(field, v)
                if applies or action == KINDLE:
                    finished = _change(terrain, passes, field, v, action)
            if not finished:
                break
            if books is not None:
                settle(field, books, rebooked)
                rebooked = 0
            trial, lost, late, beyond, pivot = _assess(field, books)
            if not (late and repairs):
                break
            repairs -= 1
            _drop_one(field, books, late)
        state.work += 40
        accepted = finished and trial >= needed and beyond <= overrun
        if books is not None:
            close(books, accepted)
        if accepted:
            commit(field)
            score, overrun, state.pivot = trial, beyond, pivot
            if lost < state.best_lost - 1e-9 and not late:
                _keep_best(field, books, lost)
        else:
            undo(terrain, field)
        state.moves += 1
        if state.work >= until:
            return
        if state.moves % _BATCH == 0:
            score -= _adjust_fines(field, books)


@inlined
def _change(terrain: Terrain, passes: Passes | None, field: Field, v: Any, action: int) -> bool:
    if passes is not None:  # noqa: SIM102 - Numba drops a dead branch only on a bare test
        if len(passes.forward):
            return change_in_order(terrain, passes, field, v, action)
    return change(terrain, field, v, action)


@inlined
def _assess(field: Field, books: Books | None) -> tuple[float, float, int, float, int]:
    """The score; the worth lost; the first turn that overspends, or 0; the overspending beyond
    the leeway; and the turn whose budget and survivors limit what spare defences can save."""
    state = field.state[0]
    while state.last > 1 and field.reached_on[state.last] == 0:
        state.last -= 1
    later, burning = state.reached, state.burning
    spare = float(burning)
    late = pivot = 0
    score = beyond = room = 0.0
    for turn in range(1, state.last + 1):
        at = np.uint32(turn)
        later -= field.reached_on[at]
        burning -= field.reached_on[at] - field.walls_on[at]
        room, excess = _balance(field, books, at, room)
        if room + burning <= spare:
            spare, pivot = room + burning, turn
        score += state.patience * _LOGS[np.uint32(min(later, len(_LOGS) - 1))]
        if excess > 0:
            score -= field.fines[at] * excess
            beyond += max(0.0, -room - state.leeway * math.sqrt(field.capacity[at]))
            late = late or turn
    state.work += 3 * state.last
    lost = state.lost - state.least_worth * spare
    score -= lost + state.thrift * (field.capacity[state.last] - room)
    burning = field.reached_on[state.last] - field.walls_on[state.last]
    if state.last >= state.horizon and burning:
        score -= state.dread * max(0.0, burning - room)
        lost = math.inf  # the fire goes on unseen
    return score, lost, late, beyond, pivot


@inlined
def _balance(field: Field, books: Books | None, turn: Any, room: float) -> tuple[float, float]:
    """The defences to spare after a turn, from those before it; and those too many."""
    if books is not None:
        terms = books.terms[0]
        left = terms.budget - books.spent_on[turn]
        share = left / terms.typical
        return room + (0.0 if 0 < left < terms.floor else share), (left < 0) * (1 - share) / 2
    room += field.capacity[turn] - field.capacity[turn - 1] - field.walls_on[turn]
    return room, -room


@inlined
def _drop_one(field: Field, books: Books | None, late: int) -> None:
    """Plan to give up a wall that is paid for by the turn `late`, and sooner a late one."""
    state = field.state[0]
    chosen = latest = 0
    if books is not None:
        chosen = booked_on(field, books, late)
    for _ in range(4 if state.wall_size and not chosen else 0):
        v = signed(field.wall[pick(state, state.wall_size)])
        if latest < field.time[v] <= late and is_wall(field, v):
            chosen, latest = v, field.time[v]
    state.work += 20
    if chosen:
        add(field, chosen, FLOOD if pick(state, 2) else RETREAT)


@inlined
def _adjust_fines(field: Field, books: Books | None) -> Any:
    """Raise the fines of turns that overspend and lower the rest; return the extra due."""
    state = field.state[0]
    room = extra = strain = 0.0
    for turn in range(1, state.last + 1):
        room, excess = _balance(field, books, np.uint32(turn), room)
        fine = field.fines[turn]
        if excess > 0:
            field.fines[turn] = min(fine * (1 + state.pace), 1e9)
            strain = max(strain, fine)
            extra += excess * (field.fines[turn] - fine)
        else:
            field.fines[turn] = max(fine * (1 - state.pace * state.ease), _LEAST_FINE)
    state.strain += 0.1 * (strain - state.strain)
    return extra


@inlined
def _keep_best(field: Field, books: Books | None, lost: float) -> None:
    state = field.state[0]
    state.best_lost, state.best_size = lost, state.wall_size
    for i in range(state.wall_size):
        field.best[i, 0] = field.wall[i]
        if books is not None:
            field.best[i, 1] = books.turn[field.wall[i]]
