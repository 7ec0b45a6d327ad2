"""A clock that stands still while Numba compiles, so that a first run gets its full time."""

import time

from numba.core import event


class _Compiling(event.Listener):  # type: ignore[misc]
    """Numba compiles under one lock, so its events nest and never overlap."""

    def __init__(self) -> None:
        self.depth = 0
        # Seconds spent so far, and when the present spell began; one tuple, for other threads.
        self.spells: tuple[float, float | None] = 0.0, None

    def on_start(self, _: object) -> None:
        self.depth += 1
        if self.depth == 1:
            self.spells = self.spells[0], time.monotonic()

    def on_end(self, _: object) -> None:
        if self.depth == 1:
            self.spells = compile_seconds(), None
        self.depth = max(0, self.depth - 1)


_COMPILING = _Compiling()
event.register("numba:compile", _COMPILING)


def compile_seconds() -> float:
    spent, since = _COMPILING.spells
    return spent if since is None else spent + time.monotonic() - since


def now() -> float:
    return time.monotonic() - compile_seconds()
