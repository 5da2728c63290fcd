"""Write a program as an MPS or LP file whose names say what each column and row is."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import compress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from gtep.errors import InputError
from gtep.lp import highs
from gtep.lp.labels import Placed, placed_blocks
from gtep.lp.program import Program

_LAST_WORD = {".mps": b"ENDATA", ".lp": b"end"}
_LONGEST_TEXTS = 80
"""Of a block's name, part and label together, since CBC reads names of at most 100 characters."""


def export_model(program: Program, path: Path) -> None:
    """Names are as in `output(G1,24)` or, with parts, `output(2030,G1,24)`. Penalties are at full size."""
    suffix = path.suffix.lower()
    if suffix not in _LAST_WORD:
        raise InputError(f"{path.name} does not say which format to write. End the name in .mps or .lp.")
    is_void = (np.diff(program.matrix.indptr) == 0) & (program.row_lower <= 0) & (program.row_upper >= 0)
    rows = ~is_void & (np.isfinite(program.row_lower) | np.isfinite(program.row_upper))
    solver = highs.new_solver(
        program.cost,
        program.lower,
        program.upper,
        program.matrix[rows],
        program.row_lower[rows],
        program.row_upper[rows],
        # CBC reads the section headings that HiGHS gives integers in an LP file as names, and relaxes them.
        program.is_integer if suffix == ".mps" else None,
    )
    integers = []
    for column, name in enumerate(_names(placed_blocks(program, "variables"))):
        solver.passColName(column, name)
        if suffix == ".lp" and program.is_integer[column]:
            integers.append(name)
    for row, name in enumerate(compress(_names(placed_blocks(program, "constraints")), rows)):
        solver.passRowName(row, name)

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # HiGHS takes the format from the file's name, which rules out the scratch name of `atomic_file`.
        with TemporaryDirectory(dir=path.parent, prefix=".", suffix=".partial") as folder:
            scratch = Path(folder) / f"gtep{suffix}"
            solver.writeModel(str(scratch))
            _finish(scratch, _LAST_WORD[suffix], integers)
            scratch.replace(path)
    except OSError as error:
        raise InputError(f"{path} could not be written: {error.strerror or error}.") from None


def _finish(path: Path, last_word: bytes, integers: list[str]) -> None:
    """Check that HiGHS, which reports no failed write, got to the end. Then list any integers before it."""
    with path.open("r+b") as file:
        tail_start = file.seek(max(0, path.stat().st_size - 64))
        tail = file.read().rstrip()
        if not tail.endswith(last_word):
            raise OSError("the file was cut short, as on a full disk")
        if last_word == _LAST_WORD[".lp"]:
            file.truncate(file.seek(tail_start + len(re.sub(rb"(\s+(bin|gen|semi))*\s+end$", b"", tail))))
            section = "\n ".join(["\ngenerals", *integers]) if integers else ""
            file.write(f"{section}\nend\n".encode())


def _names(placed: list[Placed]) -> Iterator[str]:
    names = tuple(dict.fromkeys(each.name for each in placed))
    parts = tuple(dict.fromkeys(each.part for each in placed))
    longest = _LONGEST_TEXTS // (3 if any(parts) else 2)
    plain_name, plain_part = (
        dict(zip(texts, _plain(texts, longest), strict=True)) for texts in (names, parts)
    )
    for own, part, block in placed:
        name, opening = plain_name[own], f"{plain_part[part]}," if part else ""
        steps = [""] if block.steps is None else [f",{step + 1}" for step in block.steps.tolist()]
        for label in _plain(block.labels, longest):
            for step in steps:
                inside = (opening + f"{label}{step}".lstrip(",")).rstrip(",")
                yield f"{name}({inside})" if inside else name


def _plain(texts: tuple[str, ...], longest: int) -> list[str]:
    """Letters, digits and underscores only, numbered where that would make two texts alike."""
    plain: dict[str, None] = {}
    for number, text in enumerate(texts, 1):
        unaccented = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        name = re.sub(r"[^A-Za-z0-9_]+", "_", unaccented)[:longest]
        plain[f"{name}.{number}" if name in plain else name] = None
    return list(plain)
