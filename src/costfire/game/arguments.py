"""Checks of the functions and paths that users pass in."""

import inspect
import os
from typing import Any

from costfire.errors import CostFireError


def check_function(given: Any, what: str, parameters: tuple[str, ...], cure: str = "") -> None:
    """Refuse what cannot be called with these arguments, before a game is under way."""
    wanted = f"{what} must be a function f({', '.join(parameters)})"
    if not callable(given):
        raise CostFireError(f"{wanted}, not {given!r:.80}")
    try:
        # A decorator may well change the arguments.
        signature = inspect.signature(given, follow_wrapped=False)
    except (TypeError, ValueError):  # compiled functions need not tell
        return
    try:
        signature.bind(*parameters)
    except TypeError:
        raise CostFireError(f"{wanted}, but this one takes {signature}{cure}") from None


def check_path(given: object, what: str) -> None:
    """`open` would take a number for a file descriptor, and close it."""
    if not isinstance(given, str | os.PathLike) or "\0" in os.fsdecode(given):
        raise CostFireError(f"{what} must be a file's path, not {given!r:.80}")
