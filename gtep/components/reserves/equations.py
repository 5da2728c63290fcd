"""The system's spinning reserve (C7)."""

from gtep.model import roles
from gtep.model.context import Context
from gtep.model.equations_part import Equations, Supply


def add_reserve(model: Context, supplies: list[Supply]) -> None:
    if model.settings.operation_reserve_mode:
        # Σ (A × Pmax × x − p) + Σ r ≥ spin_requirement × system load
        terms = [term for supply in supplies for term in supply.reserve]
        required_mw = model.settings.spin_requirement * model.case.load_mw.sum(axis=0)
        model.builder.constraints(
            "spinning_reserve", ["system"], model.hours, terms=terms, lower=required_mw, role=roles.RESERVE
        )


PART = Equations("reserves", require=add_reserve, first_rows=("spinning_reserve",))
