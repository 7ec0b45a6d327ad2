"""The one family of exceptions."""

import difflib
from collections.abc import Iterable
from itertools import islice


class CostFireError(ValueError):
    """Something is wrong with the input; the message names the cause."""


class IllegalMove(CostFireError):
    """A strategy or a policy breaks the rules of the game."""


class NotApplicable(CostFireError):
    """A solving method does not apply to this game; the message says why."""


def unknown(kind: str, name: object, known: Iterable[object]) -> CostFireError:
    """The error for a name that is not among `known`, with the nearest that is."""
    names = [str(each) for each in islice(known, 20_000)]
    folded = {each.casefold(): each for each in names}
    message = f"unknown {kind} {name!r}."
    if nearest := difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.5):
        message += f" Did you mean {folded[nearest[0]]!r}?"
    if len(names) > 20:
        message += f" The first few are: {', '.join(names[:5])}."
    elif names:
        message += f" Choose from: {', '.join(names)}."
    return CostFireError(message)
