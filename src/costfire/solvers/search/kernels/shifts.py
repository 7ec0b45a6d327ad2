"""The random moves of a wall, each planned as a short list of changes."""

from typing import Any

import numpy as np

from costfire.compiled import inlined
from costfire.solvers.search.kernels.arrival import FLOOD, NEVER, PROTECT, RETREAT, Field
from costfire.solvers.search.kernels.common import Terrain, pick

# Kinds of move.
NUDGE = 0  # protect a burning neighbour of a wall
ADVANCE = 1  # put the wall in front of one of its vertices
YIELD = 2  # let a wall burn, and hold what is behind it
BULGE = 3  # the same for a wall and the walls beside it
DROP = 4  # let a wall burn, and the fire run on
SWAP = 5  # drop a wall, and protect a vertex that burns at about the same time
SHELTER = 6  # keep the fire from a late vertex for longer
EXPOSE = 7  # drop the walls around a late vertex
TRADE = 8  # expose one and shelter another
BLOCK = 9  # protect a vertex on a random route of the fire
_KINDS = 10


@inlined
def plan_move(terrain: Terrain, field: Field) -> None:
    """Fill `field.todo`. Changes that no longer apply when their turn comes are skipped."""
    state = field.state[0]
    kind = pick(state, _KINDS + 1)
    kind = kind if kind < _KINDS else SHELTER  # which gets a double share
    if state.wall_size == 0:
        kind = SHELTER if pick(state, 2) else BLOCK
        wall = np.uint32(0)
    else:
        wall = field.wall[pick(state, state.wall_size)]
    beside = _neighbour(terrain, state, wall)

    if kind in (SWAP, BLOCK):
        depth = field.time[wall] + pick(state, 2) if kind == SWAP else 1 + pick(state, state.last)
        add(field, _down_the_fire(terrain, field, depth), PROTECT)
    if kind == NUDGE:
        for _ in range(4):
            if field.burns[beside] == NEVER:
                beside = _neighbour(terrain, state, wall)
        add(field, beside, PROTECT)
    if kind in (ADVANCE, SHELTER, TRADE):
        v, before = wall, NEVER if pick(state, 2) else field.time[wall]
        if kind != ADVANCE:
            before = state.pivot - pick(state, 3) // 2 if pick(state, 4) else NEVER
            v = _easy_to_shelter(terrain, field, before)
        for arc in range(terrain.back_starts[v], terrain.back_starts[v + 1]):
            if field.burns[terrain.tails[arc]] < before:
                add(field, terrain.tails[arc], PROTECT)
        if before != NEVER:
            add(field, v, FLOOD)
        state.work += np.int64(terrain.back_starts[v + 1] - terrain.back_starts[v])
    if kind in (YIELD, BULGE):
        add(field, wall, RETREAT)
    if kind in (DROP, SWAP):
        add(field, wall, FLOOD)
    if kind in (BULGE, EXPOSE, TRADE):
        v = wall
        if kind != BULGE:
            for arc in range(terrain.starts[wall], terrain.starts[wall + 1]):
                if field.time[terrain.heads[arc]] > max(field.time[beside], state.pivot):
                    beside = terrain.heads[arc]
            state.work += np.int64(terrain.starts[wall + 1] - terrain.starts[wall])
            v = beside
        state.work += np.int64(terrain.back_starts[v + 1] - terrain.back_starts[v])
        for arc in range(terrain.back_starts[v], terrain.back_starts[v + 1]):
            u = terrain.tails[arc]
            if field.time[u] != field.burns[u]:
                add(field, u, RETREAT if kind == BULGE else FLOOD)


@inlined
def add(field: Field, v: Any, action: Any) -> None:
    state = field.state[0]
    if state.todo_size < len(field.todo):
        field.todo[state.todo_size, 0], field.todo[state.todo_size, 1] = v, action
        state.todo_size += 1


@inlined
def _neighbour(terrain: Terrain, state: Any, v: Any) -> Any:
    """A random vertex at the other end of an arc, in or out; v itself if there is none."""
    out = np.int64(terrain.starts[v + 1] - terrain.starts[v])
    arc = pick(state, out + np.int64(terrain.back_starts[v + 1] - terrain.back_starts[v]))
    if arc < out:
        return terrain.heads[terrain.starts[v] + arc]
    arc += terrain.back_starts[v] - out
    return terrain.tails[arc] if arc < terrain.back_starts[v + 1] else v


@inlined
def _down_the_fire(terrain: Terrain, field: Field, depth: int) -> Any:
    """Where a random route of the fire is after `depth` turns, or where it ends."""
    state = field.state[0]
    v = np.uint32(0)
    while field.burns[v] < depth:
        first, degree = terrain.starts[v], np.int64(terrain.starts[v + 1] - terrain.starts[v])
        offset, turn = pick(state, degree), field.burns[v]
        state.work += 6
        for i in range(offset, offset + degree):
            state.work += 1
            u = terrain.heads[first + (i - degree if i >= degree else i)]
            if turn < field.burns[u] <= depth:
                v = u
                break
        if field.burns[v] == turn:
            break
    return v


@inlined
def _easy_to_shelter(terrain: Terrain, field: Field, before: int) -> Any:
    """Of a few late vertices, the one with the fewest in-neighbours that burn before a turn."""
    state = field.state[0]
    best, fewest = np.uint32(0), NEVER
    anywhere = state.wall_size == 0 or pick(state, 2) == 0
    for _ in range(2 << pick(state, 4)):
        if anywhere:
            v = np.uint32(pick(state, len(terrain.worth)))
        else:
            v = _neighbour(terrain, state, field.wall[pick(state, state.wall_size)])
        state.work += 6
        if not 1 < field.time[v] <= min(before, state.last):
            continue
        count = 0
        for arc in range(terrain.back_starts[v], terrain.back_starts[v + 1]):
            count += field.burns[terrain.tails[arc]] < before
        state.work += np.int64(terrain.back_starts[v + 1] - terrain.back_starts[v])
        if count < fewest:
            best, fewest = v, count
    return best
