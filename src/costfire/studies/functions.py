"""Users' functions: found by name in a file, and told apart from an edited version."""

import dis
import hashlib
import re
import runpy
import sys
import traceback
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from costfire.errors import CostFireError, unknown

_PACKAGE = str(Path(__file__).parents[1])


class FunctionFiles:
    """Resolves texts such as ``mycosts.py:rising``, and runs each file once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._files: dict[Path, dict[str, Any]] = {}

    def resolve(self, entry: Any) -> Any:
        """What the entry names in a file; any other entry as it is."""
        if not isinstance(entry, str):
            return entry
        if entry.endswith(".py"):
            raise CostFireError(f"name the function too, as in {entry}:my_function")
        if not (match := re.fullmatch(r"(.+\.py):(\w+)", entry)):
            return entry
        path, name = (self.folder / Path(match[1]).expanduser()).absolute(), match[2]
        if path not in self._files:
            self._files[path] = _run(path)
        found = self._files[path]
        if name not in found:
            raise unknown(f"name in {match[1]}:", name, (key for key in found if key[0] != "_"))
        return found[name]


def _run(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise CostFireError(f"there is no file {path}")
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # it may import its neighbours
    try:
        # Under a name that cannot be imported, its functions travel to workers whole.
        return runpy.run_path(str(path), run_name="<study functions>")
    except (Exception, SystemExit) as error:
        raise CostFireError(f"cannot run {path}: {explained(error)}") from error


def explained(error: BaseException) -> str:
    """An exception in one line, with the last place in the user's code that it passed."""
    text = str(error) if isinstance(error, CostFireError) else f"{type(error).__name__}: {error}"
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not re.search(r"-packages|<frozen|[/\\]python3\.\d+[/\\]", frame.filename):  # noqa: SIM102
            if not frame.filename.startswith(_PACKAGE):
                return f"{text} ({Path(frame.filename).name}, line {frame.lineno})"
    return text


def fingerprint(thing: object) -> str:
    """Changes with a function's code, and with the plain data and helpers that it refers to."""
    digest = hashlib.sha256()
    for part in _parts(thing, ()):
        digest.update(part if isinstance(part, bytes) else part.encode(errors="replace"))
        digest.update(b"\0")
    return digest.hexdigest()[:16]


def _parts(thing: Any, within: tuple[int, ...]) -> Iterator[str | bytes]:
    yield type(thing).__name__
    if isinstance(thing, str | bytes | int | float | np.generic | range | None):
        yield repr(thing)
    elif isinstance(thing, np.ndarray) and thing.dtype != object:
        yield thing.tobytes()
    elif id(thing) not in within and len(within) < 12:
        for each in _contents(thing):
            yield from _parts(each, (*within, id(thing)))


def _contents(thing: Any) -> list[Any]:
    if isinstance(thing, set | frozenset):
        return sorted(map(fingerprint, thing))
    if isinstance(thing, Mapping):
        return [each for item in thing.items() for each in item]
    if isinstance(thing, list | tuple):
        return list(thing)
    if isinstance(thing, np.ndarray):
        return [thing.tolist()]
    if isinstance(thing, partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, CodeType):
        return [thing.co_code, thing.co_consts, thing.co_names]
    if isinstance(thing, FunctionType):
        return _function_contents(thing)
    if isinstance(thing, ModuleType | type):
        return [thing.__name__]
    attributes = getattr(thing, "__dict__", {})
    if "__wrapped__" in attributes:
        return [attributes["__wrapped__"]]
    if fields := getattr(thing, "__dataclass_fields__", None):
        attributes = {name: getattr(thing, name, None) for name in fields}
    methods = [each for each in vars(type(thing)).values() if isinstance(each, FunctionType)]
    if callable(thing) or fields:
        return [attributes, methods if callable(thing) else None]
    plain = str | int | float | tuple | list | np.ndarray
    return [{key: each for key, each in attributes.items() if isinstance(each, plain)}]


def _function_contents(function: FunctionType) -> list[Any]:
    code = function.__code__
    if code.co_filename.startswith(_PACKAGE) or "-packages" in code.co_filename:
        return [function.__qualname__]
    used = {name: function.__globals__.get(name) for name in _names(code)}
    enclosed = []
    for cell in function.__closure__ or ():
        try:
            enclosed.append(cell.cell_contents)
        except ValueError:  # not yet assigned
            continue
    return [code, function.__defaults__, function.__kwdefaults__, enclosed, used]


def _names(code: CodeType) -> Iterator[str]:
    """The global names that some code reads."""
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
