import numpy as np
import pandas as pd

import gtep

hours = pd.date_range("2035-01-01", periods=8760, freq="h")
wave = np.cos((hours.hour - 13) * np.pi / 12)
season = 1 + 0.15 * np.cos((hours.dayofyear - 200) * 2 * np.pi / 365)
unit = {"Pmin (MW)": 0, "Flag_mustrun": 0, "Flag_RPS": 0}
gas = unit | {"Type": "NGCT", "Cost ($/MWh)": 70, "EF": 0.5, "CC": 0.9, "Flag_thermal": 1, "Flag_VRE": 0}
solar = unit | {"Type": "SolarPV", "Cost ($/MWh)": 0, "EF": 0, "CC": 0.1, "Flag_thermal": 0, "Flag_VRE": 1}
battery = {"Type": "Battery", "Max Power (MW)": 500, "Capacity (MWh)": 2000, "Cost ($/MWh)": 1, "CC": 0.9}
battery |= {
    "Charging efficiency": 0.9,
    "Discharging efficiency": 0.95,
    "Charging Rate": 1,
    "Discharging Rate": 1,
}

tables = {
    "zonedata": pd.DataFrame({"Zone_id": ["Town"], "Demand (MW)": [1000], "State": ["MD"]}),
    "gendata": pd.DataFrame([gas | {"Name": "Old gas", "Zone": "Town", "Pmax (MW)": 1200, "Flag_RET": 0}]),
    "gendata_candidate": pd.DataFrame(
        [solar | {"Name": "Solar", "Zone": "Town", "Pmax (MW)": 3000, "Cost ($/MW/yr)": 90_000}]
    ),
    "storagedata_candidate": pd.DataFrame(
        [battery | {"Name": "Battery", "Zone": "Town", "Cost ($/MW/yr)": 110_000}]
    ),
    "load_timeseries_regional": pd.DataFrame({"Town": (0.7 + 0.15 * wave) * season}, index=hours),
    "solar_timeseries_regional": pd.DataFrame({"Town": np.clip(0.8 * wave * season, 0, 1)}, index=hours),
}
model = gtep.from_tables(
    tables, endogenous_rep_day=1, representative_days_per_period=1, clean_energy_policy=0, carbon_policy=0
)

results = model.solve()
print(results.summary["objective"], results.summary["gap"])
print(results.tables["generators"][["name", "built_mw", "energy_mwh"]])

year = results.full_year
prices = year.tables["zone_hours"].pivot(index="hour", columns="zone", values="price_per_mwh")

tighter = model.with_settings(planning_reserve_margin=0.3, full_year="off")
cheaper = model.edit("gendata_candidate", "Cost ($/MW/yr)", where={"Type": "SolarPV"}, scale=0.8)
no_storage = model.edit("storagedata_candidate", drop=True)
grown = model.with_tables(zones=model.case.zones.assign(demand_mw=1300))

gtep.save_results(results, "results/base")  # the files of `gtep run`, report.html among them
again = gtep.read_results("results/base")
gtep.write_report(again, "base.html")

stressed = grown.evaluate(again)  # the same plan, with more load
print(stressed.summary["unserved_mwh"])

futures = pd.DataFrame({"Name": ["flat", "boom"], "Probability": [0.7, 0.3]})
zones = tables["zonedata"].assign(**{"Demand (MW) [boom]": 1400})
uncertain = gtep.from_tables(
    tables | {"futures": futures, "zonedata": zones}, clean_energy_policy=0, carbon_policy=0
)

tested = uncertain.evaluate(results)
print(tested.summary["reliability"]["loss_of_load_hours"])
print(gtep.operating_year(tested, future="boom").tables["zones"])

import pyomo.environ as pyo


def add_constraints(model, case):
    in_state = case.zones.loc[case.zones["state"] == "MD", "zone"]
    stores = case.storage[case.storage["zone"].isin(in_state)]
    storage_mw = sum(store.power_mw * model.storage_in_service[store.name] for store in stores.itertuples())
    model.storage_mandate = pyo.Constraint(expr=storage_mw >= 300)

    @model.Constraint(model.hours)
    def gas_stays_on(model, hour):
        return model.output["Old gas", hour] >= 0.1 * model.load_mw["Town", hour]


mandated = model.with_settings(full_year="off").with_constraints(add_constraints).solve()
print(mandated.tables["user_constraints"].query("constraint == 'storage_mandate'"))

def solar_at_most_doubles(model, case):
    if len(model.years) > 1:
        before = model.share_in_service("generator", "Solar", model.years[-2])
        model.pace = pyo.Constraint(expr=model.share_built("generator", "Solar") <= before)

whole = model.to_pyomo()
print(whole.power_balance["Town", 1].expr)

model.export("model.lp")  # or model.mps
