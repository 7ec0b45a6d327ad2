"""One call of HiGHS. It imports nothing of the package, so that it starts quickly as a script."""

import math
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

# What `solve` returns: whether the search was complete, a lower bound, and the best point.
Result = tuple[bool, float, Any]


def solve(
    arrays: dict[str, Any],
    options: dict[str, Any],
    start: tuple[Any, Any] | None,
    watch: Callable[[float, Any], bool],
) -> Result:
    """Minimise. `watch(bound, point or None)` hears of progress, and returns True to stop."""
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": 0.0, **options}.items():
        highs.setOptionValue(name, value)
    sizes = len(arrays["lower"]), len(arrays["limits"]), len(arrays["columns"])
    by_rows, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    highs.passModel(*sizes, by_rows, minimise, 0.0, *arrays.values())
    if start is not None:
        highs.setSolution(len(start[0]), *start)
    raised: list[BaseException] = []

    def tell(bound: float, point: Any) -> bool:
        # An exception must not unwind through the solver.
        try:
            return bool(raised) or watch(bound, point)
        except BaseException as error:
            raised.append(error)
            return True

    integral = bool(arrays["whole"].any())
    highs.cbMipInterrupt += lambda event: event.interrupt(tell(event.data_out.mip_dual_bound, None))
    highs.cbMipImprovingSolution += lambda event: tell(
        -math.inf, np.array(event.data_out.mip_solution)
    )
    highs.run()
    highs.clearCallbacks()
    if raised:
        raise raised[0]

    status, info, kinds = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    if status == kinds.kInfeasible:
        return True, math.inf, None
    feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    point = np.array(highs.getSolution().col_value) if feasible else None
    if status == kinds.kOptimal:
        return True, info.mip_dual_bound if integral else info.objective_function_value, point
    cut_short = status in (kinds.kTimeLimit, kinds.kInterrupt, kinds.kSolutionLimit)
    return False, info.mip_dual_bound if integral and cut_short else -math.inf, point


def _serve() -> None:
    """Read one problem from standard input, and write progress and then the result."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # HiGHS has a few messages that it prints whatever its options say
    arrays, options, start = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    told = -math.inf

    def send(*message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    def watch(bound: float, point: Any) -> bool:
        nonlocal told
        if point is not None or bound > told + 0.05:
            told = max(told, bound)
            send(bound, point)
        return False

    send(*solve(arrays, options, start, watch))
    os._exit(0)


def _exit_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    _serve()
