"""The user's own constraints, those with the largest shadow prices first."""

from gtep.report.drawing.numbers import number
from gtep.report.drawing.table import Table, make_table, met_or_missed
from gtep.report.part import ReportPart, Section
from gtep.results.record import Tables


def _table(tables: Tables) -> Table:
    rows = tables["user_constraints"].sort_values("shadow_price", key=abs, ascending=False, kind="stable")
    figures = {"Value": "value", "At least": "lower", "At most": "upper"}
    figures["Shadow price ($ per unit)"] = "shadow_price"
    return make_table(
        {"Constraint": rows["constraint"], "Row": rows["label"]}
        | ({"Result": met_or_missed(rows["missed"].fillna(0.0))} if "missed" in rows else {})
        | ({"Hour": rows["hour"]} if rows["hour"].notna().any() else {})
        | {header: rows[name].map(number).astype(object) for header, name in figures.items()},
        figures=tuple(figures),
    )


PART = ReportPart(
    sections=(
        Section(
            "policies", "user_constraints", "Custom constraints", "user_constraints", _table, basis="both"
        ),
    ),
    revenue_notes={"Other": "Other is the effect of budgets and of custom constraints."},
)
