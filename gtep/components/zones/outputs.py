"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Cost, Injection, Outputs, Shortfall, Total

PART = Outputs(
    costs=(Cost("unserved_energy", "Penalty: unserved energy", "zones", "unserved_usd", "penalty"),),
    injections=(
        Injection("zones", "zone_hours", "unserved_mw"),
        Injection("zones", "zone_hours", "net_import_mw"),
        Injection("zones", "zone_hours", "load_mw", -1),
    ),
    totals=(
        Total("load_mwh", "zones", "load_mwh", "load_mwh"),
        Total("unserved_mwh", "zones", "unserved_mwh", "unserved_mwh"),
        Total("curtailed_mwh", "zones", "curtailed_mwh", "curtailed_mwh"),
        Total("emissions_tons", "zones", "emissions_t", "emissions_t"),
    ),
    shortfalls=(
        Shortfall("unserved_energy", "unserved_mwh", "unserved_energy", "VOLL", "sheds {} MWh of load"),
    ),
)
