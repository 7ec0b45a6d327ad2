"""The `costfire` command: parsing and printing only. Commands import what they need when run."""

import atexit
import gc
import logging
import os
import sys
from collections.abc import Sequence

from costfire.cli.app import app
from costfire.cli.console import NoteHandler, note
from costfire.errors import CostFireError

BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command, and exit with its status."""
    # We do next to no linear algebra, and starting its threads slows every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing Numba makes a heap that takes a third of a short command to sweep, mostly at exit.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    logger = logging.getLogger("costfire")
    logger.handlers, logger.propagate = [NoteHandler()], False
    logger.setLevel(logging.INFO)
    try:
        app(arguments, prog_name="costfire")
    except CostFireError as error:
        note(f"Error: {error}")
        sys.exit(BAD_INPUT)
    except OSError as error:
        note(
            f"Error: {error.strerror or error}" + (f": {error.filename}" if error.filename else "")
        )
        sys.exit(BAD_INPUT)
