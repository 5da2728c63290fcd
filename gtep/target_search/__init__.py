"""Planning to a reliability target, by cutting planes on the plan. `search.py` is the way in."""
