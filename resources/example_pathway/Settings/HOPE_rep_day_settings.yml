time_periods:  # season: [month, day, month, day]
  1: [3, 1, 5, 31]
  2: [6, 1, 8, 31]
  3: [9, 1, 11, 30]
  4: [12, 1, 2, 28]
representative_days_per_period: 3
clustering_method: kmedoids
add_extreme_days: 1
extreme_day_metrics: [peak_net_load]
link_storage_rep_days: 1
