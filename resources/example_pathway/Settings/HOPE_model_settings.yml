DataCase: Data/
model_mode: GTEP
inv_dcs_bin: 0            # a site may be built a part at a time
planning_reserve_mode: 1  # one reserve margin for the system
clean_energy_policy: 1    # state RPS targets, with trade in credits
carbon_policy: 1          # state caps
resource_aggregation: 1
endogenous_rep_day: 1
rps_net_of_losses: 1      # what storage loses earns no credit
