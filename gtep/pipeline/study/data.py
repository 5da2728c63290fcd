"""A study, once its sweeps are multiplied out."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, StrictBool, model_validator

Cell = StrictBool | int | float | str

COMPARISON_COLUMNS = {
    "scenarios": (
        "status",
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
    ),
    "costs": ("component", "cost_usd"),
    "builds": ("kind", "technology", "zone", "built_mw", "retired_mw"),
    "emissions": ("state", "emissions_t"),
    "prices": ("zone", "mean_price_per_mwh"),
}
"""What each comparison table holds after `scenario` and the swept values."""


def swept_column(name: str) -> str:
    """The comparison's column for a sweep. The setting `gap` has the same name as a result."""
    is_taken = name == "scenario" or any(name in columns for columns in COMPARISON_COLUMNS.values())
    return f"{name}_setting" if is_taken else name


class Edit(BaseModel):
    """A change to the rows of one input table, under HOPE's names."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    table: str
    where: dict[str, Cell | list[Cell]] = {}
    column: Cell | None = None
    scale: Cell | None = None
    set: Cell | None = None
    drop: bool = False

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if (self.scale is not None) + (self.set is not None) + self.drop != 1:
            raise ValueError("give exactly one of scale, set and `drop: true`")
        if self.drop == (self.column is not None):
            raise ValueError("drop takes no column" if self.drop else "name the column to change")
        return self

    def as_written(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True)


@dataclass(frozen=True)
class Scenario:
    name: str
    settings: dict[str, Any] = field(default_factory=dict)
    """Overrides of the case's own"""
    edits: tuple[Edit, ...] = ()
    constraints: Path | None = None
    """A Python file that adds constraints"""
    swept: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Study:
    case: Path
    scenarios: tuple[Scenario, ...]
    is_single_run: bool = False
    """The one scenario's results go straight into the output folder, with no comparison"""
    plan: Path | None = None
    """A saved plan to evaluate, in place of making one"""
    repeats: dict[str, Any] | None = None
    """The provenance of the result that this study runs again"""


def single_run(case: Path, settings: dict[str, Any], plan: Path | None = None) -> Study:
    scenarios = (Scenario("base", settings),)
    return Study(case.resolve(), scenarios, is_single_run=True, plan=plan.resolve() if plan else None)
