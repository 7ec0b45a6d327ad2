"""Where other people's networks and benchmark instances are."""

import os
from pathlib import Path

SHARED = Path(os.environ.get("COSTFIRE_SHARED", Path(__file__).parents[2] / "shared"))
