case: case
settings: {external_rep_day: 0, endogenous_rep_day: 1, gap: 1.0e-7}
edits:
  - {table: carbonpolicies, where: {State: C}, column: Allowance (tons), set: 26000}

scenarios:
  growth:
    settings: {resource_aggregation: 1}
    constraints: rules.py
    edits:
      - {table: zonedata, where: {Zone_id: City}, column: Demand (MW), scale: 1.05}
      - {table: gendata_candidate, where: {Name: Biomass}, drop: true}

sweep:
  clean_energy_policy: [1]
  solar_cost:
    table: gendata_candidate
    where: {Type: [SolarPV]}
    column: Cost ($/MW/yr)
    scale: [1.2]
