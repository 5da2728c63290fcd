"""Solving a labelled program. Nothing here knows a particular constraint block.

Each of these calls the next: optimise, years.myopic, penalties.capped_solve, choose_method, and then either
a solver in backends, or decomposition.set_up and decomposition.barrier_then_benders.
"""
