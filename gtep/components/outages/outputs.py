"""Which of its tables are also CSV files."""

from gtep.results.outputs import Outputs

PART = Outputs(
    csv_tables=(
        "outage_risk",
        "outage_risk_by_future",
        "outage_risk_by_hour",
        "outage_events",
        "elcc",
        "reliability_target",
        "capacity_credits",
    )
)
