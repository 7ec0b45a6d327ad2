"""The arrays that the search works on. `docs/proofs.md` explains the terms."""

from typing import Any, NamedTuple

import numpy as np

from costfire.arrays import Array

# The sets of a frame.
UNTOUCHED = 0  # not beside the fire, and not yet sure to be so on the next turn
FRONT = 1  # beside the fire, and not yet chosen to burn or to be defended
NEXT = 2  # sure to be beside the fire on the next turn
GUARDS = 3  # defended on this turn

# The stages of a frame.
OPENING, CHOOSING, CLOSING = 0, 1, 2

FRAME = np.dtype(
    [
        ("stage", np.int64),
        ("turn", np.int64),
        ("left", np.int64),  # defences that are paid for and not yet used
        ("sheltered", np.int64),  # vertices cut off from the fire, which are in no set
        ("ceiling", np.int64),  # the most that the turns so far allow to be saved
    ]
)
WHOLE = 1 << 30  # one vertex, in shares
_MEMORY_BYTES = 1 << 26


class Field(NamedTuple):
    arcs: Array  # uint64 (n, words): the out-neighbours of each vertex
    paid: Array  # int64 (n + 3,): how many defences the first t turns pay for
    steady: bool  # every turn pays for as many


class Stack(NamedTuple):
    sets: Array  # uint64 (depth, 4, words)
    frames: Any  # FRAME (depth,)
    height: Array  # int64 (1,)


class Memory(NamedTuple):
    """Turns that were opened in vain. A later one with the same hash takes the slot."""

    sets: Array  # uint64 (slots, 2, words): untouched and front
    facts: Array  # int32 (slots, 3): the turn (1 if steady), defences left, vertices needed


class Scratch(NamedTuple):
    tails: Array  # uint32 (n,): vertices that may be defended
    ends: Array  # int64 (n + 1,): where each one's untouched neighbours end in `heads`
    heads: Array  # uint32 (arcs,)
    seen: Array  # uint32 (n + 1,): the distinct heads
    counts: Array  # uint32 (n,): how many of `tails` lead to a vertex; zero between uses
    loads: Array  # int64 (n,), by position in `tails`
    best: Array  # int64 (n + 1,): the highest loads
    shares: Array  # int64 (n + 1,): WHOLE / count, rounded up
    reached: Array  # uint64 (words,)


def new_stack(field: Field, front: Array, untouched: Array, ceiling: int) -> Stack:
    n, words = field.arcs.shape
    depth = 3 * n + 4  # a frame for each defence, and two for each turn
    stack = Stack(
        np.zeros((depth, 4, words), np.uint64), np.zeros(depth, FRAME), np.ones(1, np.int64)
    )
    stack.sets[0, FRONT], stack.sets[0, UNTOUCHED] = front, untouched
    stack.frames[0] = OPENING, 1, field.paid[1], 0, ceiling
    return stack


def new_memory(field: Field) -> Memory:
    n, words = field.arcs.shape
    slots = min(_MEMORY_BYTES // (16 * words + 12), 1 + n**3)
    return Memory(np.zeros((slots, 2, words), np.uint64), np.zeros((slots, 3), np.int32))


def new_scratch(field: Field) -> Scratch:
    n, words = field.arcs.shape
    return Scratch(
        tails=np.zeros(n, np.uint32),
        ends=np.zeros(n + 1, np.int64),
        heads=np.zeros(int(np.bitwise_count(field.arcs).sum()), np.uint32),
        seen=np.zeros(n + 1, np.uint32),
        counts=np.zeros(n, np.uint32),
        loads=np.zeros(n, np.int64),
        best=np.zeros(n + 1, np.int64),
        shares=np.concatenate([[0], -(-WHOLE // np.arange(1, n + 1))]),
        reached=np.zeros(words, np.uint64),
    )
