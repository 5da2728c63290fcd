import pyomo.environ as pyo


def add_constraints(model, case):
    caverns = case.storage[case.storage["technology"] == "CAES"]
    shares = [model.share_in_service("storage", name, model.year) for name in caverns["name"]]
    cavern_mw = sum(power_mw * share for power_mw, share in zip(caverns["power_mw"], shares))
    model.cavern_mandate = pyo.Constraint(expr=cavern_mw >= (60 if model.year == 2030 else 90))
