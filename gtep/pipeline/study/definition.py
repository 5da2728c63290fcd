"""A study, once its sweeps are multiplied out."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from gtep.alternatives.request import Alternative, Ranges
from gtep.case.edits.edit import Edit, Rows

COMPARISON_COLUMNS = {
    "scenarios": (
        "status",
        "warnings",
        "full_year_failures",
        "report",
        "objective",
        "lower_bound",
        "gap",
        "penalties",
        "unserved_mwh",
        "emissions_tons",
        "full_year_objective",
        "full_year_unserved_mwh",
        "audit_passed",
        "error",
        "avoidable_cost",
        "avoidable_gap",
        "unavoidable_penalties",
        "time_structure",
        "days_error",
    ),
    "costs": ("component", "cost_usd"),
    "builds": ("kind", "technology", "zone", "built_mw", "retired_mw"),
    "emissions": ("state", "emissions_t"),
    "prices": ("zone", "mean_price_per_mwh"),
    "operating_years": ("future", "weight", "probability", "cost_usd", "unserved_mwh", "emissions_t"),
}
"""What each comparison table holds after `scenario`, the swept values and any `year`."""


def swept_column(name: str) -> str:
    """The comparison's column for a sweep. The setting `gap` has the same name as a result."""
    is_taken = name == "scenario" or any(name in columns for columns in COMPARISON_COLUMNS.values())
    return f"{name}_setting" if is_taken else name


@dataclass(frozen=True)
class Scenario:
    name: str
    case: Path
    settings: dict[str, Any] = field(default_factory=dict)
    """Overrides of the case's own"""
    edits: tuple[Edit, ...] = ()
    constraints: Path | None = None
    """A Python file that adds constraints"""
    added: Rows = field(default_factory=dict)
    constraints_inputs: tuple[Path, ...] = ()
    swept: dict[str, Any] = field(default_factory=dict)
    sweeps: dict[str, str] = field(default_factory=dict)
    """What each swept edit changes, in words"""
    reference: str = ""
    """The scenario from which its differences are measured"""
    alternative: Alternative | None = None
    """Makes it a near-optimal plan in place of the optimum"""

    @property
    def alternative_record(self) -> dict[str, Any] | None:
        """As JSON holds it."""
        return asdict(self.alternative) if self.alternative else None

    @property
    def for_comparison(self) -> dict[str, Any]:
        """What the comparison must know of it, beside its results and swept values."""
        return {"reference": self.reference, "alternative": self.alternative_record, "sweeps": self.sweeps}


@dataclass(frozen=True)
class Study:
    scenarios: tuple[Scenario, ...]
    is_single_run: bool = False
    """The one scenario's results go straight into the output folder, with no comparison"""
    plan: Path | None = None
    """A saved plan to evaluate, in place of making one"""
    repeats: dict[str, Any] | None = None
    """The provenance of the result that this study runs again"""
    file: Path | None = None
    varied_settings: frozenset[str] = frozenset()
    """Those that a scenario or a sweep sets, and so a command cannot"""
    ranges: Ranges | None = None
    """Validation adds these alternatives to the one scenario, once it knows the case's Types"""

    def destination(self, scenario: str) -> str:
        """Where a scenario's results go, within the output folder."""
        return "." if self.is_single_run else f"scenarios/{scenario}"


def single_run(case: Path, settings: dict[str, Any], plan: Path | None = None) -> Study:
    scenarios = (Scenario("base", case.resolve(), settings),)
    return Study(scenarios, is_single_run=True, plan=plan.resolve() if plan else None)
