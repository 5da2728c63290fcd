clustering_method: kmeans
representative_days_per_period: 1
time_periods:
  1: [1, 1, 1, 2]
  2: [1, 3, 1, 4]
  3: [1, 5, 12, 31]
