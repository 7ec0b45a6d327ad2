"""From whatever a user gives as a cost to a `Cost`."""

import re
from collections.abc import Mapping
from dataclasses import fields
from numbers import Real
from typing import Any

from costfire.checks import real_number, split_options, truth, whole_number
from costfire.errors import CostFireError, unknown
from costfire.game.costs.base import Combined, Cost, Delay
from costfire.game.costs.builtin import BUILTINS, Uniform
from costfire.game.costs.functions import function
from costfire.game.costs.tables import column, table


def as_cost(cost: Any) -> Cost:
    if isinstance(cost, Cost):
        return cost
    if isinstance(cost, str):
        return named(cost)
    if isinstance(cost, Mapping | list | tuple):
        return table(cost)
    if isinstance(cost, Real):
        return Uniform(whole_number(cost, "a price", least=1))
    if callable(cost):
        return function(cost)
    raise CostFireError(
        "a cost is a name, a {label: price} mapping, a list of such mappings, a cost object "
        f"or a function of the state, not a {type(cost).__name__}"
    )


def named(text: str) -> Cost:
    """The cost that a text names, with its options, sums, products and brackets.

    >>> named("(hesitancy + 1) * random:high=3,delay=2")
    <Cost (hesitancy+uniform)*random:high=3*delay:turn=2>
    """
    text = text.strip()
    for sign in "+*":
        if len(parts := _split_outside_brackets(text, sign)) > 1:
            return Combined.of(sign, *map(named, parts))
    if text.startswith("(") and text.endswith(")"):
        return named(text[1:-1])
    if text.isdecimal():
        return as_cost(int(text))
    name, options = split_options(text)
    delay = options.pop("delay", None)
    cost = _single(name, options)
    return cost if delay is None else cost.delayed(whole_number(delay, f"{name}: delay", least=1))


def _single(name: str, options: dict[str, str]) -> Cost:
    if name == "column":
        if "name" not in options:
            raise CostFireError("say which column holds the prices, as in column:name=price")
        heading, default = options.pop("name"), options.pop("default", None)
        return column(heading, options or None, default=default)  # type: ignore[arg-type]
    if name == "delay":
        if set(options) != {"turn"}:
            raise CostFireError("a delay takes its first turn alone, as in delay:turn=3")
        return Delay(whole_number(options["turn"], "delay: turn", least=1))
    if name not in BUILTINS:
        raise unknown("cost", name, [*BUILTINS, "column", "delay"])
    kinds = {field.name: field.type for field in fields(BUILTINS[name])}
    values: dict[str, Any] = {}
    for key, value in options.items():
        if key not in kinds:
            raise unknown(f"option of the cost {name}:", key, [*kinds, "delay"])
        what = f"{name}: {key}"
        if kinds[key] is bool:
            values[key] = truth(value, what)
        elif kinds[key] is float:
            values[key] = real_number(value, what, 0, 1)
        else:
            values[key] = whole_number(value, what, least=0 if key == "noise" else 1)
    return BUILTINS[name](**values)


def _split_outside_brackets(text: str, sign: str) -> list[str]:
    parts, depth, start = [], 0, 0
    for position, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if not 0 <= depth < 50:
            break
        # The plus of `1e+3` and of a category such as `65+=2` is not a sum.
        inside_option = re.match(r"\de\+\d|..\+=", text[max(position - 2, 0) : position + 2])
        if character == sign and depth == 0 and not inside_option:
            parts.append(text[start:position])
            start = position + 1
    if depth:
        raise CostFireError(f"the brackets in the cost {text!r} do not match")
    return [*parts, text[start:]]
