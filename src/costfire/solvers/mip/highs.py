"""Solving a programme so that it can be stopped at any moment.

HiGHS heeds neither its clock nor an interrupt during much of its presolve and its root node.
Those are brief on a small programme; a larger one goes to a process that can be ended.
"""

import contextlib
import logging
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from costfire.arrays import Array, Floats, Ints
from costfire.solvers.mip import worker

MOST_ENTRIES_IN_PROCESS = 4_000
_POLL_SECONDS = 0.02

Watch = Callable[[float, Floats | None], bool]


class Answer(NamedTuple):
    complete: bool
    bound: float  # no point is lower; infinite if there is none
    point: Floats | None


def minimise(
    arrays: dict[str, Array],
    options: dict[str, Any],
    watch: Watch,
    start: tuple[Ints, Floats] | None = None,
) -> Answer:
    """`watch(bound, point or None)` hears of progress, and returns True to stop."""
    if len(arrays["columns"]) <= MOST_ENTRIES_IN_PROCESS or not sys.executable:
        return Answer(*worker.solve(arrays, options, start, watch))
    child = subprocess.Popen(
        [sys.executable, "-P", worker.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
    )
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
    relay = threading.Thread(
        target=_relay, args=(child, (arrays, options, start), messages), daemon=True
    )
    with contextlib.suppress(BrokenPipeError), child:
        relay.start()
        try:
            return _follow(messages, watch)
        finally:
            child.kill()
            relay.join()
    return Answer(False, -math.inf, None)


def _relay(child: Any, problem: Any, messages: queue.SimpleQueue[Any]) -> None:
    """Send the problem, pass on each reply, and end with None."""
    try:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(problem, child.stdin)
            child.stdin.flush()
            while True:
                messages.put(pickle.load(child.stdout))
    finally:
        messages.put(None)


def _follow(messages: queue.SimpleQueue[Any], watch: Watch) -> Answer:
    bound, best = -math.inf, None
    while True:
        try:
            message = messages.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            message = bound, None
        if message is None:
            logging.getLogger("costfire").info("HiGHS ended early, perhaps for lack of memory.")
            return Answer(False, bound, best)
        if len(message) == len(Answer._fields):
            return Answer(*message)
        bound, point = max(bound, message[0]), message[1]
        best = best if point is None else point
        if watch(bound, point):
            return Answer(False, bound, best)
