"""`set_up` presolves a program and cuts it into blocks, and `barrier_then_benders` solves it."""
