case: case
settings: {external_rep_day: 0, endogenous_rep_day: 1, gap: 1.0e-7, risk_weight: 0.5, risk_level: 0.7}
edits:
  - {table: carbonpolicies, where: {State: C}, column: Allowance (tons), set: 26000}

scenarios:
  growth:
    constraints: rules.py
    edits:
      - {table: zonedata, where: {Zone_id: City}, column: Demand (MW), scale: 1.05}
