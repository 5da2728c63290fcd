"""The results of all operating years together: their stacked tables, sums, risk and findings."""
