"""The table of large loads. They are in their zones' load too."""

from gtep.results.record import Tables
from gtep.results.solved import ResultTables, Solved


def load_tables(solved: Solved) -> Tables:
    given = solved.case.loads
    return {"loads": given.assign(load_mwh=given["load_mw"] * solved.weight.sum())} if len(given) else {}


PART = ResultTables(load_tables)
