import pyomo.environ as pyo


def add_constraints(model, case):
    stores = case.storage[case.storage["technology"] == "CAES"]
    cavern_mw = sum(store.power_mw * model.storage_in_service[store.name] for store in stores.itertuples())
    model.cavern_mandate = pyo.Constraint(expr=cavern_mw >= 60)
