"""The plan: what is built and retired in each planning year, what that costs, and the budgets."""
