"""Solving a labelled program. Nothing here knows a particular constraint block.

Each of these calls the next: optimise, years.myopic, penalties.capped_solve, choose_method, and then either
a solver in backends, or decomposition.set_up and decomposition.barrier_then_benders. A program whose
dispatch is detached goes from choose_method to by_parts.
"""
