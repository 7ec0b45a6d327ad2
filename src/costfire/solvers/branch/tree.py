"""The depth-first search, which can pause and go on with a higher goal."""

from typing import Any

import numpy as np

from costfire.arrays import Array
from costfire.compiled import inlined, lean_kernel
from costfire.game.engine.streams import draw
from costfire.solvers.branch import bits
from costfire.solvers.branch.layout import (
    CHOOSING,
    CLOSING,
    FRONT,
    GUARDS,
    NEXT,
    OPENING,
    UNTOUCHED,
    Field,
    Memory,
    Scratch,
    Stack,
)
from costfire.solvers.branch.weigh import HOPELESS, TURN_OVER, burn, weigh

REFUTED, FOUND, PAUSED = 0, 1, 2


@lean_kernel
def explore(
    field: Field, stack: Stack, memory: Memory, room: Scratch, goal: int, steps: int
) -> int:
    """Look for guards with which `goal` vertices are saved. The goal of a stack never falls.

    After FOUND, they are the GUARDS of all frames, and the top frame's FRONT if that is affordable.
    """
    arcs, paid = field.arcs, field.paid
    for _ in range(steps):
        top = stack.height[0] - 1
        if top < 0:
            return REFUTED
        frame, sets = stack.frames[top], stack.sets[top]
        if frame.ceiling < goal:
            stack.height[0] = top
            continue
        if frame.stage == OPENING:
            frame.sheltered += _set_aside(arcs, sets, room)
        need = goal - frame.sheltered - paid[frame.turn + 1]

        if frame.stage == CHOOSING:
            income = paid[frame.turn + 1] - paid[frame.turn]
            relief = paid[frame.turn + 2] - paid[frame.turn + 1]
            verdict = weigh(arcs, sets, room, frame.left, need, income, relief)
            if verdict == HOPELESS:
                stack.height[0] = top
            elif verdict == TURN_OVER:
                _end_turn(frame, sets, paid)
            elif verdict >= 0:
                _push(stack, top)
                bits.flip(stack.sets[top + 1, FRONT], verdict)
                bits.flip(stack.sets[top + 1, GUARDS], verdict)
                stack.frames[top + 1].left -= 1
                burn(arcs, sets, verdict)
            continue

        slot, turn = _slot(memory, sets), 1 if field.steady else frame.turn
        if frame.stage == CLOSING:
            _remember(memory, slot, sets, turn, frame.left, need)
            stack.height[0] = top
        elif need <= 0 or bits.size(sets[FRONT]) <= frame.left:
            return FOUND
        elif _failed_before(memory, slot, sets, turn, frame.left, need):
            stack.height[0] = top
        else:
            frame.stage = CLOSING
            _push(stack, top)
            stack.frames[top + 1].stage = CHOOSING
            stack.sets[top + 1, GUARDS] = 0
    return PAUSED


@inlined
def _push(stack: Stack, top: int) -> None:
    stack.frames[top + 1] = stack.frames[top]
    for kind in range(4):
        for i in range(stack.sets.shape[2]):
            stack.sets[top + 1, kind, i] = stack.sets[top, kind, i]
    stack.height[0] += 1


@inlined
def _end_turn(frame: Any, sets: Array, paid: Array) -> None:
    for i in range(sets.shape[1]):
        sets[FRONT, i], sets[NEXT, i] = sets[NEXT, i], 0
    frame.stage = OPENING
    frame.turn += 1
    frame.left += paid[frame.turn] - paid[frame.turn - 1]
    untouched = frame.sheltered + bits.size(sets[UNTOUCHED])
    frame.ceiling = min(frame.ceiling, untouched + paid[frame.turn])


@inlined
def _set_aside(arcs: Array, sets: Array, room: Scratch) -> int:
    """Drop what no longer matters, so that more states look alike. Returns the newly sheltered.

    That is the front with no untouched neighbour, and the untouched that the fire cannot reach.
    """
    untouched, beyond, queue = sets[UNTOUCHED], room.reached, room.tails
    for i in range(len(beyond)):
        beyond[i] = untouched[i]
    fronts = count = bits.members(sets[FRONT], queue, 0)
    for v in queue[:fronts]:
        if not bits.meet(arcs[v], untouched):
            bits.flip(sets[FRONT], v)
    done, everyone = 0, fronts + bits.size(untouched)
    while done < count < everyone:
        row = arcs[queue[done]]
        done += 1
        for i in range(len(beyond)):
            word = row[i] & beyond[i]
            beyond[i] ^= word
            while word:
                queue[count] = bits.lowest(i, word)
                word &= word - bits.ONE
                count += 1
    for i in range(len(beyond)):
        untouched[i] ^= beyond[i]
    return everyone - count


@inlined
def _slot(memory: Memory, sets: Array) -> Any:
    key = np.uint64(0)
    for i in range(sets.shape[1]):
        key = draw(draw(key, sets[UNTOUCHED, i]), sets[FRONT, i])
    return key % np.uint64(len(memory.facts))


@inlined
def _remember(memory: Memory, slot: Any, sets: Array, turn: int, left: int, need: int) -> None:
    for kind in range(2):
        for i in range(sets.shape[1]):
            memory.sets[slot, kind, i] = sets[kind, i]
    facts = memory.facts[slot]
    facts[0], facts[1], facts[2] = turn, left, need


@inlined
def _failed_before(memory: Memory, slot: Any, sets: Array, turn: int, left: int, need: int) -> bool:
    facts = memory.facts[slot]
    if facts[0] != turn or left > facts[1] or need < facts[2]:
        return False
    differences = np.uint64(0)
    for kind in range(2):
        for i in range(sets.shape[1]):
            differences |= memory.sets[slot, kind, i] ^ sets[kind, i]
    return not differences
