"""Reading DIMACS CNF files."""

import codecs
import os
import re

from costfire.checks import check_path
from costfire.errors import CostFireError
from costfire.sat.formula import Formula

_LARGEST_FILE = 20_000_000
_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})", re.IGNORECASE)
_LITERAL = re.compile(r"[-+]?[0-9]{1,18}")


def read_dimacs(path: str | os.PathLike[str]) -> Formula:
    """Read a DIMACS CNF file that holds a formula of 2N2P-SAT."""
    check_path(path, "a formula")
    try:
        with open(path, "rb") as file:
            content = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise CostFireError(f"cannot read {path}: {error.strerror}") from None
    if len(content) > _LARGEST_FILE:
        raise CostFireError(f"{path} is over {_LARGEST_FILE:,} bytes, too large for the reduction")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # Only comments can hold anything but ASCII, so their encoding does not matter.
    text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    try:
        return _parse(text)
    except CostFireError as error:
        raise CostFireError(f"{path}: {error}") from None


def _parse(text: str) -> Formula:
    header = None
    clauses: list[list[int]] = [[]]
    for number, line in enumerate(map(str.strip, re.split(r"\r\n?|\n", text)), start=1):
        if line.startswith(("c", "C")):
            continue
        if line in ("%", "\x1a"):  # old files end so
            break
        if header is None and not clauses[0] and (header := _HEADER.fullmatch(line)):
            continue
        for word in line.split():
            if not _LITERAL.fullmatch(word):
                raise CostFireError(
                    f"line {number} has {word[:20]!r} where a literal belongs; a DIMACS CNF file "
                    "is plain text with a line 'p cnf VARIABLES CLAUSES' and clauses such as "
                    "'1 -2 3 0'"
                )
            if int(word):
                clauses[-1].append(int(word))
            else:
                clauses.append([])
    if not clauses[-1]:
        clauses.pop()
    found = max((abs(literal) for clause in clauses for literal in clause), default=0), len(clauses)
    if header and (int(header[1]), int(header[2])) != found:
        raise CostFireError(
            f"the header promises {header[1]} variables and {header[2]} clauses, but there are "
            f"{found[0]} and {found[1]}; mend the header, or check that the file is whole"
        )
    return Formula(clauses)
