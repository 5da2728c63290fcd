# How does the plan change with the cost of wind, and with tighter carbon caps?
# Paths start from this file's folder.
case: ../resources/example

settings:  # for every scenario, over the case's own
  inv_dcs_bin: 0  # projects may be built in part, so that the plan moves smoothly along the sweep

scenarios:
  current_caps: {}
  tight_caps:
    edits:
      - {table: carbonpolicies, column: Allowance (tons), scale: 0.6}

sweep:  # each scenario is run at each value
  wind_cost:
    table: gendata_candidate
    where: {Type: [WindOn, WindOff]}
    column: Cost ($/MW/yr)
    scale: [0.7, 1.0, 1.3]
