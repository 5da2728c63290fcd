"""Fingerprints of values, files and code: what the cache is keyed by."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from gtep.errors import InputError
from gtep.files import sha256

_PACKAGE = Path(__file__).resolve().parents[2]
_NOT_SOURCE = ("__pycache__", "_bundle")
LIBRARIES = (
    *("charset-normalizer", "python-calamine", "pyyaml", "pydantic"),
    *("numpy", "pandas", "pyarrow", "scipy", "scikit-learn", "tsam"),
    *("highspy", "highspy-extras", "numba", "llvmlite", "pyomo", "cplex", "pyscipopt"),
    *("jinja2", "markupsafe", "filelock", "psutil", "threadpoolctl"),
)
"""The distributions that a stage may use."""
_SOLVERS = {
    "gurobi": ("gurobi_cl", "gurobipy"),
    "cplex": ("cplex", "cplex"),
    "scip": ("scip", "pyscipopt"),
    "cbc": ("cbc", ""),
    "glpk": ("glpsol", ""),
}
"""The program and the distribution through which each solver may be installed."""


def digest(*values: Any) -> str:
    """A short key for values that JSON can hold."""
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:20]


def file_digest(path: Path) -> str:
    try:
        return sha256(path)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def require_unchanged(digests: dict[str, str]) -> None:
    """Keep what was made from a file's new content out of the cache entry for its old content."""
    for path, expected in digests.items():
        if file_digest(Path(path)) != expected:
            raise InputError(f"{path} changed during the run. Run the command again.")


@cache
def code_digest() -> str:
    """A key for the whole of gtep, and the versions of its libraries."""
    return digest(source_digests(), versions(LIBRARIES))


def source_digests() -> list[tuple[str, str]]:
    """The path and digest of every file of the package, templates included."""
    paths = []
    for folder, subfolders, names in os.walk(_PACKAGE):
        subfolders[:] = [name for name in subfolders if name not in _NOT_SOURCE and name[0] != "."]
        paths += [Path(folder, name) for name in names if name[0] != "."]
    return sorted((path.relative_to(_PACKAGE).as_posix(), file_digest(path)) for path in paths)


def versions(distributions: Iterable[str]) -> dict[str, str]:
    return {name: version for name in sorted(distributions) if (version := _version(name))}


@cache
def solver_identity(solver: str) -> dict[str, str]:
    """What changes when a solver other than HiGHS is installed or upgraded."""
    program, distribution = _SOLVERS.get(solver, ("", ""))
    found = versions({distribution}) if distribution else {}
    if program and (path := shutil.which(program)):
        found[program] = f"sha256:{file_digest(Path(path))}"
    return found


@cache
def _version(distribution: str) -> str | None:
    with suppress(metadata.PackageNotFoundError):
        return metadata.version(distribution)
    return None
