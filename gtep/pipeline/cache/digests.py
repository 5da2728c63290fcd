"""Fingerprints of values, files and code: what the cache is keyed by."""

import hashlib
import json
import re
import shutil
import sys
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from gtep.errors import InputError
from gtep.files import sha256
from gtep.pipeline.stages import Stage

_SOURCE_ROOT = Path(__file__).resolve().parents[3]
# Parsing every module would take longer than all the rest of a repeat. Ruff keeps imports in these forms.
_IMPORT = re.compile(r"^ *(?:import ([\w.]+)|from ([\w.]+) import (\([^)]*\)|.*))", re.MULTILINE)
_FOR_TYPES_ONLY = re.compile(r"^if TYPE_CHECKING:\n(?: .*\n)+", re.MULTILINE)
_DISTRIBUTIONS = {
    "highspy": ("highspy", "highspy-extras"),
    "numba": ("numba", "llvmlite"),
    "pandas": ("pandas", "numpy", "pyarrow"),
    "sklearn": ("scikit-learn", "scipy"),
    "tsam": ("tsam", "scikit-learn", "scipy", "highspy"),
    "yaml": ("pyyaml",),
}
"""What an import's answers depend on, where that is not just the distribution of the same name."""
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


def stage_modules(stage: Stage) -> tuple[str, ...]:
    """Where the code of a stage's job starts."""
    return "gtep.pipeline.jobs.run", stage.function.partition(":")[0]


@cache
def code_digest(*modules: str) -> str:
    """A key for modules of gtep, all that they import in turn, and the versions of their libraries."""
    files, libraries = dependencies(*modules)
    sources = {path.relative_to(_SOURCE_ROOT).as_posix(): _source_digest(path) for path in sorted(files)}
    return digest(sources, versions(libraries))


@cache
def dependencies(*modules: str) -> tuple[set[Path], set[str]]:
    """The files of gtep, templates included, and the distributions that these modules may use."""
    files: set[Path] = set()
    libraries: set[str] = set()
    waiting, seen = list(modules), set()
    while waiting:
        name = waiting.pop()
        if name in seen:
            continue
        seen.add(name)
        top = name.partition(".")[0]
        if top == "gtep" and (path := _source(name)):
            files |= {path, *_data_files(path.parent)}
            waiting += [*_imports(path), name.rpartition(".")[0] or name]  # Its package is imported first.
        elif top != "gtep" and top not in sys.stdlib_module_names:
            libraries.update(_DISTRIBUTIONS.get(top, (top.replace("_", "-"),)))
    return files, libraries


def versions(distributions: set[str]) -> dict[str, str]:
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
def _source(module: str) -> Path | None:
    stem = _SOURCE_ROOT.joinpath(*module.split("."))
    return next((path for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()), None)


@cache
def _imports(path: Path) -> list[str]:
    names = []
    for plain, package, members in _IMPORT.findall(_FOR_TYPES_ONLY.sub("", path.read_text("utf-8"))):
        names += [plain or package, *(f"{package}.{member}" for member in re.findall(r"\w+", members))]
    return names


@cache
def _data_files(package: Path) -> list[Path]:
    if package.name == "gtep":
        return []
    return [
        path
        for path in package.rglob("[!.]*.*")
        if path.suffix != ".py" and "__pycache__" not in path.parts and path.is_file()
    ]


_source_digest = cache(file_digest)


@cache
def _version(distribution: str) -> str | None:
    with suppress(metadata.PackageNotFoundError):
        return metadata.version(distribution)
    return None
