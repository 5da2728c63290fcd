"""Check the plan's firm capacity against the reserve margin."""

from collections.abc import Iterator

from gtep.components.adequacy.tables import firm_capacity_mw
from gtep.model.formulation import Corrections
from gtep.results.audit.check import PLAN, Audit, Check, Summary, at_most_zero
from gtep.results.record import Tables


def _margin(tables: Tables, summary: Summary) -> Iterator[Check]:
    adequacy, settings = tables["adequacy"], summary["settings"]
    if len(adequacy) and not summary["plan_is_fixed"]:
        firm_mw = firm_capacity_mw(
            tables, Corrections.of(settings["formulation"]), settings["planning_reserve_mode"]
        )
        yield at_most_zero(
            "planning reserve", "MW", adequacy["required_mw"] - firm_mw, firm_mw, adequacy["area"]
        )


PART = Audit({PLAN: _margin})
