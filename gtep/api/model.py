"""A case and its settings, to change and to solve from Python."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from gtep.case import schema
from gtep.case.case import Case
from gtep.case.edits.apply import apply_edits
from gtep.case.edits.edit import Edit
from gtep.case.load import case_from_tables, parameters_from_table, read_case
from gtep.case.read.settings_files import make_settings, read_settings, read_solver_options, settings_warnings
from gtep.case.validate import findings_of
from gtep.case.vocabulary.spelling import suggestion
from gtep.case.vocabulary.tags import has_rows_by_tag
from gtep.errors import InputError
from gtep.findings import Finding, as_record
from gtep.lp.export import export_model
from gtep.machine import cores_to_use
from gtep.pipeline.bundle import EXISTING_FLEET
from gtep.pipeline.in_process import make
from gtep.pipeline.jobs.memory_limit import limit_bytes
from gtep.results.record import Results
from gtep.settings import Settings
from gtep.solve.resources import Progress, Resources

PathName = str | PathLike[str]
Constraints = Callable[[Any, Case], Any]


@dataclass(frozen=True, repr=False, eq=False)
class Model:
    """What `load` and `from_tables` return. Each change gives a new Model, and leaves this one as it is."""

    case: Case
    settings: Settings
    constraints: Constraints | Path | None = None
    folder: Path | None = None
    """The case folder, if there is one: it names the results and may hold a solver's settings"""
    _given: dict[str, Any] = field(default_factory=dict)
    _settings_warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        tables = ("zones", "generators", "lines", "storage", "hours")
        sizes = ", ".join(f"{name}={len(getattr(self.case, name))}" for name in tables)
        return f"Model({sizes}, settings={self.settings.model_dump(exclude_defaults=True)})"

    def with_settings(self, **settings: Any) -> Model:
        """Change settings, by the names that `gtep run --set` takes."""
        # Some defaults depend on which settings are given, so they are resolved again from the start.
        given = self._given | settings
        resolved = read_settings(self.folder, given) if self.folder else make_settings(given)
        return replace(self, settings=resolved, _given=given)

    def edit(
        self,
        table: str | list[str],
        column: str | None = None,
        *,
        where: Mapping[str, Any] | None = None,
        scale: float | None = None,
        set: float | str | None = None,
        drop: bool = False,
    ) -> Model:
        """Scale or set a column in the rows that match, or drop them, under the names of the case's files."""
        try:
            change = Edit(
                table=table, column=column, where=dict(where or {}), scale=scale, set=set, drop=drop
            )
        except ValidationError as error:
            raise InputError(
                f"The edit of {table}: {error.errors()[0]['msg'].removeprefix('Value error, ')}."
            ) from None
        return replace(self, case=apply_edits(self.case, [change]))

    def with_tables(self, **tables: pd.DataFrame) -> Model:
        """Replace tables of `case`, which have gtep's own column names."""
        known = [name for name, table in vars(self.case).items() if isinstance(table, pd.DataFrame)]
        for name, table in tables.items():
            if name not in known:
                raise InputError(
                    f"A case has no table {name}.{suggestion(name, known)} It has {', '.join(known)}."
                )
            if not isinstance(table, pd.DataFrame):
                raise InputError(f"{name} is a {type(table).__name__}. Give a DataFrame.")
        changes: dict[str, Any] = {name: table.reset_index(drop=True) for name, table in tables.items()}
        return replace(self, case=replace(self.case, **changes))

    def with_constraints(self, source: Constraints | PathName | None) -> Model:
        """Use the constraints of a function `(model, case)`, or of a file's `add_constraints`, or none."""
        return replace(
            self, constraints=source if source is None or callable(source) else Path(source).resolve()
        )

    def check(self) -> list[str]:
        """Raise an InputError that lists every mistake in the case, or return the warnings."""
        return list(map(str, self._findings()))

    def solve(
        self, *, cores: int | None = None, on_progress: Callable[[Progress], None] | None = None
    ) -> Results:
        """Find a plan and its prices. On clustered days, go on to the full year as `full_year` says."""
        return self._make("results", cores, on_progress)

    def evaluate(
        self,
        plan: Results | PathName | None = None,
        *,
        cores: int | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> Results:
        """Dispatch a plan over every hour of every future: that of results, their folder or a plan.csv.

        With no plan, that is the existing fleet, with nothing built.
        """
        given = EXISTING_FLEET if plan is None else plan if isinstance(plan, Results) else Path(plan)
        return self._make("results", cores, on_progress, given)

    def to_pyomo(self) -> Any:
        """The whole model as a Pyomo ConcreteModel, with the components of docs/formulation.md."""
        from gtep.lp.pyomo.from_program import to_pyomo

        return to_pyomo(self._make("program"))

    def export(self, path: PathName) -> None:
        """Write the model as a .mps or .lp file."""
        export_model(self._make("program"), Path(path))

    def _findings(self) -> list[Finding]:
        on_settings = [Finding.saying("input", text) for text in self._settings_warnings]
        return [*on_settings, *findings_of(self.case, self.settings)]

    def _make(
        self,
        wanted: str,
        cores: int | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        plan: Results | Path | None = None,
    ) -> Any:
        folder, solver = self.folder, self.settings.solver
        options = read_solver_options(folder, solver) if folder and solver != "highs" else {}
        memory_bytes = limit_bytes(self.settings.memory_gb)
        resources = Resources(cores=cores_to_use(cores), solver_options=options, memory_bytes=memory_bytes)
        resources = replace(resources, on_progress=on_progress) if on_progress else resources
        given: dict[str, Any] = {
            "constraints": self.constraints,
            "plan": plan,
            "name": folder.name if folder else None,
        }
        records = list(map(as_record, self._findings()))
        return make(wanted, self.case, self.settings, records, resources=resources, **given)


def load(folder: PathName, **settings: Any) -> Model:
    """Read a HOPE case folder. `settings` override its own."""
    path = Path(folder).expanduser()
    resolved = read_settings(path, settings)
    warnings = tuple(settings_warnings(path, settings))
    return Model(
        read_case(path), resolved, folder=path.resolve(), _given=settings, _settings_warnings=warnings
    )


def from_tables(tables: Mapping[str, pd.DataFrame], **settings: Any) -> Model:
    """Make a case from DataFrames that have HOPE's table names and headers."""
    others, parameters, by_year = {}, {}, None
    for name, table in tables.items():
        if schema.find_table(str(name).removesuffix(".csv")) is not schema.PARAMETERS:
            others[name] = table
        elif isinstance(table, pd.DataFrame) and has_rows_by_tag([*map(str, [*table, *table.index.names])]):
            by_year = table
        elif isinstance(table, pd.DataFrame) and len(table) == 1:
            parameters = table.dropna(axis=1).to_dict("records")[0]
        else:
            raise InputError(
                f"{name} must be a DataFrame of one row, or with a Year. Or give its values as settings."
            )
    case = case_from_tables(others)
    parameters, warnings = (parameters, []) if by_year is None else parameters_from_table(by_year, case)
    given = parameters | settings
    return Model(case, make_settings(given), _given=given, _settings_warnings=tuple(warnings))
