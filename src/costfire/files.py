"""Writing files so that a failure leaves the old one whole."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from costfire.errors import CostFireError


def check_outputs(
    outputs: Iterable[str | Path | None], inputs: Iterable[str | Path | None]
) -> None:
    """Refuse, before a long run, a file that could not be written or that is also being read."""
    read = [path for path in inputs if path and os.path.isfile(path)]
    for path in map(Path, filter(None, outputs)):
        if path.is_dir():
            raise CostFireError(f"cannot write {path}: it is a folder; name a file")
        if path.is_file() and any(map(path.samefile, read)):
            raise CostFireError(f"{path} is a file being read; write to another")
        if path.exists() and not path.is_file():
            continue  # a pipe or a device
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        if not folder.is_dir():
            raise CostFireError(f"cannot write {path}: {folder} is not a folder")
        if not os.access(folder, os.W_OK):
            raise CostFireError(f"cannot write {path}: no permission to write in {folder}")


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
