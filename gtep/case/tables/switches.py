"""Whether what a column or a finding depends on is there: a setting that is on, or a table."""

from gtep.case import schema
from gtep.case.case import Case
from gtep.case.tables.extensions import is_given, is_set
from gtep.case.tables.shared_columns import ANNUITIES
from gtep.settings import Settings

_CONDITIONS = {
    **{name: f"with a {name} table" for name in schema.EXTENSION_TABLES},
    ANNUITIES: "with an overnight cost or a planning_years table",
    "power_flow": "if power_flow is dc",
    "outages": "if outages is sampled",
}


def is_on(switch: str, case: Case, settings: Settings) -> bool:
    """What has no switch is always on."""
    if switch in Settings.model_fields:
        return is_set(switch, settings)
    return not switch or switch not in idle_switches(case)


def idle_switches(case: Case) -> list[str]:
    """The switches that are no settings, and that the case gives nothing to turn on."""
    idle = [name for name in schema.EXTENSION_TABLES if not len(getattr(case, name))]
    overnight = (
        is_given(getattr(case, name), cost.instead).any()
        for name, costs in schema.YEARLY_COSTS.items()
        for cost in costs
    )
    return [*idle, ANNUITIES] if "planning_years" in idle and not any(overnight) else idle


def condition(switch: str) -> str:
    """'if ramping is on'."""
    return _CONDITIONS.get(switch, f"if {switch} is on")
