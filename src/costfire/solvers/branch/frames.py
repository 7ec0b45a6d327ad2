"""The steps that both searches take on their stack of frames."""

from typing import Any

from costfire.arrays import Array
from costfire.compiled import inlined
from costfire.solvers.branch import bits
from costfire.solvers.branch.layout import (
    FRONT,
    GUARDS,
    NEXT,
    OPENING,
    UNTOUCHED,
    Field,
    Scratch,
    Stack,
)
from costfire.solvers.branch.weigh import HOPELESS, TURN_OVER, burn, weigh


@inlined
def push(stack: Stack, top: int) -> None:
    stack.frames[top + 1] = stack.frames[top]
    for kind in range(4):
        for i in range(stack.sets.shape[2]):
            stack.sets[top + 1, kind, i] = stack.sets[top, kind, i]
    stack.height[0] += 1


@inlined
def need(frame: Any, paid: Array, goal: int) -> Any:
    """How many of UNTOUCHED must stay so through this turn."""
    return goal - frame.sheltered + frame.waste - paid[frame.turn + 1]


@inlined
def choose(field: Field, stack: Stack, room: Scratch, weights: Array, goal: int) -> None:
    """Drop the top frame, narrow it, end its turn, or split it on one vertex of the front."""
    top, paid = stack.height[0] - 1, field.paid
    frame, sets = stack.frames[top], stack.sets[top]
    income = paid[frame.turn + 1] - paid[frame.turn]
    relief = paid[frame.turn + 2] - paid[frame.turn + 1]
    wanted = need(frame, paid, goal)
    verdict = weigh(field.arcs, weights, sets, room, frame.left, wanted, income, relief)
    if verdict == HOPELESS:
        stack.height[0] = top
    elif verdict == TURN_OVER:
        _end_turn(frame, sets, paid)
    elif verdict >= 0:
        if weights[verdict] <= frame.left:
            push(stack, top)
            bits.flip(stack.sets[top + 1, FRONT], verdict)
            bits.flip(stack.sets[top + 1, GUARDS], verdict)
            stack.frames[top + 1].left -= 1
            give_up(stack.frames[top + 1], paid, weights[verdict] - 1)
        burn(field.arcs, sets, verdict)


@inlined
def give_up(frame: Any, paid: Array, defences: int) -> None:
    frame.left -= defences
    frame.waste += defences
    _lower_ceiling(frame, paid)


@inlined
def _lower_ceiling(frame: Any, paid: Array) -> None:
    frame.ceiling = min(frame.ceiling, frame.untouched + paid[frame.turn] - frame.waste)


@inlined
def _end_turn(frame: Any, sets: Array, paid: Array) -> None:
    for i in range(sets.shape[1]):
        sets[FRONT, i], sets[NEXT, i] = sets[NEXT, i], 0
    frame.stage = OPENING
    frame.turn += 1
    frame.left += paid[frame.turn] - paid[frame.turn - 1]
    frame.untouched = frame.sheltered + bits.size(sets[UNTOUCHED])
    _lower_ceiling(frame, paid)


@inlined
def set_aside(arcs: Array, frame: Any, sets: Array, room: Scratch) -> None:
    """Drop what no longer matters, so that more states look alike.

    That is the front with no untouched neighbour, and the untouched that the fire cannot reach.
    """
    untouched, beyond, queue = sets[UNTOUCHED], room.reached, room.tails
    bits.copy(untouched, beyond)
    fronts = count = bits.members(sets[FRONT], queue, 0)
    for v in queue[:fronts]:
        if not bits.meet(arcs[v], untouched):
            bits.flip(sets[FRONT], v)
    done, everyone = 0, fronts + bits.size(untouched)
    while done < count < everyone:
        count = bits.take(arcs[queue[done]], beyond, queue, count)
        done += 1
    for i in range(len(beyond)):
        untouched[i] ^= beyond[i]
    frame.sheltered += everyone - count
