"""Decorators for Numba code, and the place where its machine code is cached."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate arrays."""
    return _cached(function)


def lean_kernel(function: Function) -> Function:
    """Compile a function that Python calls and that allocates nothing.

    It keeps no reference counts, which otherwise cost more than a small turn does.
    """
    return _cached(function, _nrt=False)


def routine(function: Function) -> Function:
    """Compile a function that only compiled code calls. It allocates nothing."""
    return cast(Function, numba.njit(_nrt=False, no_cpython_wrapper=True, **_COMMON)(function))


def inlined(function: Function) -> Function:
    """A `routine` that is pasted into its callers: passing tuples of arrays is slow."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(**options, **_COMMON)(function))


def _cached(function: Function, **options: bool) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    users_choice = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder
    try:
        return cast(Function, numba.njit(cache=bool(folder), **options, **_COMMON)(function))
    finally:
        numba.config.CACHE_DIR = users_choice


@cache
def _cache_folder(home: Path) -> str:
    """A writable folder named after the compiled sources in `home` and in the engine.

    Numba watches only a kernel's own file, and would keep stale code from the others.
    """
    digest = hashlib.sha256(_compiled_sources(_PACKAGE / "game" / "engine"))
    digest.update(_compiled_sources(home))
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for base in (numba.config.CACHE_DIR, _PACKAGE / "__pycache__", user_cache):
        if not base:
            continue
        folder = Path(base, "costfire", digest.hexdigest()[:16])
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return ""


@cache
def _compiled_sources(folder: Path) -> bytes:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    return b"".join(text for text in sources if b"costfire.compiled" in text)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the wait, once a process."""

    given = False

    def on_start(self, _: object) -> None:
        if not self.given:
            self.given = True
            logging.getLogger("costfire").info("Compiling for this machine; later runs skip this.")

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _CompileNotice())
