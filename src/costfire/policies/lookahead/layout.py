"""The arrays that the look-ahead works on."""

from typing import Any, NamedTuple

import numpy as np

from costfire.arrays import Array
from costfire.compiled import inlined, routine
from costfire.game.engine import streams

MOST_HELD = 96
MOST_FUTURES = 2048
AT_ONCE = -1  # the due turn of a vertex that goes before all others
STYLES, THRIFTS = 4, 3
KEPT, FRESH = 0, 1  # a future is two seeds: for draws kept for the game, and for those of a turn

# A plan is a rule for playing any future: buy the held vertices, those due soonest first, and
# spend what is left near the fire.
PLAN = np.dtype(
    [
        ("size", np.int64),
        ("style", np.int64),  # the row of `Survey.pull` that guides the leftover spending
        ("thrift", np.int64),  # the power of the price in the order of the held vertices
        ("idle_turn", np.int64),  # a turn on which to defend nothing, or 0
        ("held", np.int32, MOST_HELD),
        ("due", np.int32, MOST_HELD),
    ]
)
Plan = Any  # one record of that type
CURRENT, CANDIDATE, BEST = 0, 1, 2

PROGRESS = np.dtype(
    [
        # The terms of one round of annealing.
        ("futures", np.int64),
        ("horizon", np.int64),  # rollouts stop after this turn
        ("allowance", np.int64),  # turns to simulate
        ("heat", np.float64),
        ("opening", np.float64),  # the share of the round that only tries new shelters
        ("may_idle", np.bool_),
        ("key", np.uint64),
        # Where the round stands.
        ("draws", np.int64),
        ("spent", np.int64),
        ("rolling", np.bool_),  # a rollout is under way on the trial board
        ("judged", np.int64),  # candidates so far; the first is the plan to start from
        ("first_future", np.int64),
        ("tried", np.int64),  # futures that the candidate has met
        ("gain", np.float64),  # its gains over the current plan on those, summed
        ("squares", np.float64),
        ("tolerance", np.float64),  # the mean loss at which it still passes
        ("best_loss", np.float64),  # summed over the futures
        ("best_turns", np.float64),  # the mean length of the best plan's rollouts
        ("candidate_turns", np.int64),
        # The rollout in `Trace`.
        ("trace_burnt", np.int64),
        ("trace_defended", np.int64),
        ("trace_turns", np.int64),
    ],
    align=True,
)


class Survey(NamedTuple):
    """The open part of the graph, as seen from the fire. Arrays have shape (n,) unless noted."""

    in_starts: Array  # uint32 (n + 1,): the arcs reversed
    in_neighbours: Array  # uint32 (arcs,)
    values: Array  # float64, scaled so that 1 is typical
    depth: Array  # int32: steps from the fire through open vertices; 0 with no such path
    reached: Array  # uint32: the vertices with a depth, nearest first
    reach: Array  # int64 (1,): their number
    shield: Array  # float64: a vertex's value, and its share of all that lies behind it
    children: Array  # int32: out-neighbours one step deeper
    pull: Array  # float32 (STYLES, n): what each neighbour kept from the fire is worth


class Scratch(NamedTuple):
    """Room for one move. `risk` and `hits` are all zero between moves."""

    front: Array  # uint32 (n + 1,)
    beyond: Array  # uint32 (n + 1,): open vertices one step behind the front
    risk: Array  # float32: above zero on the front
    hits: Array  # int32: in-neighbours on the front
    ahead: Array  # float32, by position in `front`: neighbours that it would expose
    shut: Array  # uint64 (2,): the vertices that are not open, as bits on small graphs


class Trace(NamedTuple):
    """One rollout of the current plan, from which changes to it are drawn."""

    status: Array
    changed_at: Array
    burnt: Array  # uint32: in order of burning
    defended: Array  # uint32


class Search(NamedTuple):
    """All that the annealing keeps from one call to the next."""

    progress: Any  # PROGRESS (1,)
    plans: Any  # PLAN (3,)
    futures: Array  # uint64 (MOST_FUTURES, 2): the seeds of each
    losses: Array  # float64 (2, MOST_FUTURES): of the current plan and of the candidate
    trace: Trace
    joined: Array  # int32 (n,): all zero between shelters
    strain: Array  # float32 (n,)


def new_plan() -> Plan:
    """The plan that holds nothing, and so spends all near the fire."""
    return np.zeros(1, PLAN)[0]


def new_scratch(n: int) -> Scratch:
    return Scratch(
        front=np.empty(n + 1, np.uint32),
        beyond=np.empty(n + 1, np.uint32),
        risk=np.zeros(n, np.float32),
        hits=np.zeros(n, np.int32),
        ahead=np.empty(n, np.float32),
        shut=np.zeros(2, np.uint64),
    )


def new_search(n: int) -> Search:
    return Search(
        progress=np.zeros(1, PROGRESS),
        plans=np.zeros(3, PLAN),
        futures=np.zeros((MOST_FUTURES, 2), np.uint64),
        losses=np.zeros((2, MOST_FUTURES)),
        trace=Trace(*(np.empty(n, kind) for kind in (np.uint8, np.int32, np.uint32, np.uint32))),
        joined=np.zeros(n, np.int32),
        strain=np.empty(n, np.float32),
    )


@inlined
def chance(progress: Any) -> Any:
    """The search's next draw, from 0 up to 1."""
    progress.draws += 1
    return streams.fraction(progress.key, progress.draws) / streams.CERTAIN


@inlined
def pick(progress: Any, count: int) -> int:
    return int(chance(progress) * count)


@routine
def hold(plan: Plan, vertex: int, due: int) -> None:
    """Put a vertex in the plan if there is room, or change its due turn."""
    place = _place(plan, vertex)
    if place < MOST_HELD:
        plan.held[place], plan.due[place] = vertex, due
        plan.size = max(plan.size, place + 1)


@routine
def release(plan: Plan, vertex: int) -> None:
    place = _place(plan, vertex)
    if place < plan.size:
        plan.size -= 1
        plan.held[place], plan.due[place] = plan.held[plan.size], plan.due[plan.size]


@inlined
def _place(plan: Plan, vertex: int) -> int:
    place = 0
    while place < plan.size and plan.held[place] != vertex:
        place += 1
    return place
