"""Writing files so that a failure leaves the old one whole."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from costfire.errors import CostFireError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft's path, which takes the place of `path` once the block ends well."""
    if Path(path).is_dir():
        raise CostFireError(f"cannot write {path}: it is a folder; name a file")
    if Path(path).exists() and not Path(path).is_file():
        yield Path(path)  # a pipe or a device
        return
    target = Path(path).resolve()
    draft = target.with_name(f".draft-{secrets.token_hex(4)}-{target.name[-100:]}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    except OSError as error:
        raise CostFireError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        if draft.exists():
            draft.unlink()
