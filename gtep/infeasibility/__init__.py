"""Why a model has no solution, in a planner's words."""
