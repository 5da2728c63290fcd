DataCase: Data/
external_rep_day: 1
flexible_demand: 1
model_mode: GTEP
operation_reserve_mode: 1
transmission_loss: 1
