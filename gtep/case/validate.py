"""Checking a case against its settings, without solving it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gtep.case import schema
from gtep.case.aggregate.groups import aggregation_problems
from gtep.case.case import Case, as_formulated
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.every_year import yearly_problems
from gtep.case.checks.places import Places, under_own_headers
from gtep.case.checks.replaced_prices import replaced_price_problems
from gtep.case.checks.shape import shape_problems
from gtep.case.checks.switched import idle_inputs, missing_table_problems
from gtep.case.checks.values import with_value_problems
from gtep.case.checks.years_and_futures import horizon_problems, horizon_setting_problems
from gtep.case.load import read_leniently
from gtep.case.problems import Problem, ProblemsError, Severity, bullets, counted, raise_errors, some
from gtep.case.read import locate
from gtep.case.read.setting_values import conflicts
from gtep.case.read.settings_files import gather_settings
from gtep.case.tables.switches import condition, is_on
from gtep.case.vocabulary.spelling import header_key
from gtep.components.registry import parts
from gtep.errors import InputError
from gtep.findings import Finding
from gtep.settings import Settings


@dataclass(frozen=True)
class CheckReport:
    """All that a check found. `str(report)` is plain text for a terminal."""

    contents: str
    """What the case holds, in a line. Empty if it could not be read"""
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    notes: tuple[Problem, ...]
    unused: tuple[Problem, ...]

    @property
    def ok(self) -> bool:
        """Whether the case can be run."""
        return not self.errors

    def __str__(self) -> str:
        paragraphs = [self.contents] if self.contents else []
        for title, problems in (
            ("Errors", self.errors),
            ("Warnings", self.warnings),
            ("Notes", self.notes),
            ("Not used", self.unused),
        ):
            if problems:
                paragraphs.append("\n".join([f"{title}:", *bullets(problems)]))
        verdict = "The case is ready to run" if self.ok else "The case cannot run"
        tally = f"{counted(len(self.errors), 'error')}, {counted(len(self.warnings), 'warning')}"
        return "\n\n".join([*paragraphs, f"{verdict}: {tally}."])


def require_valid(case: Case, settings: Settings) -> list[str]:
    """Raise an InputError that lists every error, or return the warnings."""
    return list(map(str, findings_of(case, settings)))


def findings_of(case: Case, settings: Settings) -> list[Finding]:
    """As `require_valid`, with the warnings as data."""
    raise_errors(shape_problems(case))
    problems = [problem for problem in _all_problems(case, settings) if is_on(problem.switch, case, settings)]
    raise_errors(problems)
    return [Finding.saying("input", str(p)) for p in problems if p.severity == "warning"]


def reading_notes(case: Case, settings: Settings) -> list[str]:
    """How the case was read and what was assumed, as far as that bears on a run with these settings."""
    return list(map(str, _notes(case, settings)))


def _notes(case: Case, settings: Settings) -> list[Problem]:
    notes = [p for p in case.problems if p.severity == "note" and is_on(p.switch, case, settings)]
    return [*under_own_headers(case.sources, notes), *idle_inputs(case, settings)]


def check_folder(folder: Path, overrides: Mapping[str, Any] | None = None) -> CheckReport:
    """Every problem of a case folder and its settings. A fault in the input is reported, never raised."""
    folder = Path(folder)
    problems: list[Problem] = []
    contents = ""
    try:
        settings, problems = gather_settings(folder, overrides or {})
        case = read_leniently(folder)
        found = _all_problems(case, settings)
        notes = _notes(case, settings)
        problems += [p for p in found if is_on(p.switch, case, settings) and p not in notes]
        problems += [
            replace(
                problem, severity="note", message=f"{problem.message} (Only {condition(problem.switch)}.)"
            )
            for problem in found
            if problem.severity == "error" and not is_on(problem.switch, case, settings)
        ]
        problems += notes
        problems = _with_unused_columns_joined(problems) + _unused(folder, case, settings)
        contents = _contents(case)
    except ProblemsError as error:
        problems += error.problems
    except InputError as error:
        problems.append(Problem("error", str(error)))

    def of(severity: Severity) -> tuple[Problem, ...]:
        return tuple(dict.fromkeys(problem for problem in problems if problem.severity == severity))

    return CheckReport(contents, of("error"), of("warning"), of("note"), of("unused"))


def _all_problems(case: Case, settings: Settings) -> list[Problem]:
    case = as_formulated(case, settings.formulation)
    values = _without_aggregation_columns(with_value_problems(case), case, settings)
    problems = [*conflicts(settings), *values, *horizon_problems(case, settings)]
    files = tuple(Places(case, table, ()).file for table in (schema.YEARS, schema.FUTURES))
    is_sound = not any(problem.severity == "error" and problem.file.startswith(files) for problem in problems)
    problems += [
        *yearly_problems(case, settings, is_sound),
        *missing_table_problems(case, settings),
        *(problem for part in parts(Checks) for problem in part.once(case, settings)),
        *replaced_price_problems(case),
        *horizon_setting_problems(case, settings),
    ]
    if not any(problem.severity == "error" and not problem.switch for problem in case.problems):
        problems += aggregation_problems(case, settings)
    rank = {file: number for number, file in enumerate(dict.fromkeys(p.file for p in problems))}
    return sorted(under_own_headers(case.sources, problems), key=lambda p: (rank[p.file], p.row or 0))


def _without_aggregation_columns(problems: list[Problem], case: Case, settings: Settings) -> list[Problem]:
    """Reading takes the columns that only aggregation uses for unused."""
    named = settings.grouping_keys
    if settings.aggregation_method == "feature_based":
        named += settings.clustering_feature_columns
    source = case.sources.get(schema.GENERATORS.name)
    read = {(source.file, header_key(name)) for name in named if source and settings.resource_aggregation}
    used = {
        (p.file, p.column)
        for p in problems
        if p.severity == "unused" and (p.file, header_key(p.column)) in read
    }
    return [problem for problem in problems if (problem.file, problem.column) not in used]


def _with_unused_columns_joined(problems: list[Problem]) -> list[Problem]:
    """One line for each file's unused columns."""
    others = []
    columns: dict[str, list[str]] = {}
    for problem in problems:
        if problem.severity != "unused" or not problem.column:
            others.append(problem)
        else:
            columns.setdefault(problem.file, []).append(problem.column)
    return others + [
        Problem("unused", f"column{'s' * (len(names) > 1)} {some(names, 30)}", file)
        for file, names in columns.items()
    ]


def _unused(folder: Path, case: Case, settings: Settings) -> list[Problem]:
    unused = [
        Problem(
            "unused", f"{table.switch} is {getattr(settings, table.switch)}", case.sources[table.name].file
        )
        for table in schema.TABLES
        if table.switch and table.name in case.sources and not is_on(table.switch, case, settings)
    ]
    used = [locate.settings_file(folder, stem) for stem in locate.SETTINGS_STEMS]
    if not used[0]:
        return unused
    if settings.solver != "highs":
        used.append(locate.settings_file(folder, f"{settings.solver}_settings"))
    others = [path.name for path in locate.entries(used[0].parent) if path not in used]
    return unused + [Problem("unused", "the whole file", f"{used[0].parent.name}/{name}") for name in others]


def _contents(case: Case) -> str:
    held = [counted(len(case.zones), "zone")]
    for name in dict.fromkeys([*schema.ASSET_TABLES, *schema.CASE_TABLES]):
        table, rows = schema.CASE_TABLES[name][0], getattr(case, name)
        is_listed = table.noun and ("zone" in rows or table in (schema.YEARS, schema.FUTURES))
        if name in schema.ASSET_TABLES or (is_listed and len(rows)):
            candidates = int(sum(rows.get("is_candidate", ())))
            held.append(
                counted(len(rows), table.noun) + f" ({candidates:,} to choose from)" * bool(candidates)
            )
    return f"Read {', '.join(held)} and {counted(len(case.hours), 'hour')}."
