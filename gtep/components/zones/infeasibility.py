"""Why no plan exists, where the cause is in its rows."""

from collections.abc import Iterator

import numpy as np

from gtep.infeasibility.missed_rows import Explanations, Miss, Rows, Rule
from gtep.infeasibility.words import figure, when


def _power_balance(miss: Miss, label: int) -> Iterator[str]:
    zone, amount = miss.rows.block.labels[label], miss.amount[label]
    if (amount < 0).any():
        sources = _sources(
            miss, miss.rows.block.numbers()[label, amount.argmin()], label, int(amount.argmin())
        )
        yield (
            f"Zone {zone} has more power than it can use, store or send away, by "
            f"{when(miss, np.maximum(-amount, 0), ' MW')}. What cannot be turned down then: {sources}. "
            "Lower Pmin, clear Flag_mustrun, allow retirement or add lines."
        )
    if (amount > 0).any():
        yield (
            f"Zone {zone} cannot supply its share of net exports (NI), by "
            f"{when(miss, np.maximum(amount, 0), ' MW')}, even with all its load shed. Check the size and "
            "sign of NI: formulation=hope subtracts it on representative days."
        )


def _sources(miss: Miss, row: int, zone: int, hour: int) -> str:
    """The largest injections into one row of the balance."""
    program, output = miss.rows.program, miss.rows.variables("output")
    columns = output.numbers()[:, hour]
    output_mw = program.matrix[[row]][:, columns].toarray()[0] * miss.values[columns]
    imports_mw = miss.rows.variables("load_shed").of(program.upper)[zone, hour] - program.row_upper[row]
    sources = sorted([*zip(output_mw, output.labels, strict=True), (imports_mw, "net imports")], reverse=True)
    shown = [f"{name} ({figure(mw)} MW)" for mw, name in sources if mw > 1e-3]
    return ", ".join(shown[:4]) + (f" and {len(shown) - 4:,} more" if len(shown) > 4 else "")


def _largest_misses(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """Only a zone's own excess or exports may go unbalanced there, or the blame would travel down lines."""
    program, span = rows.program, rows.block.span
    least, most = (
        program.matrix[span] @ _forced_output_mw(rows),
        program.upper[rows.variables("load_shed").span],
    )
    return np.maximum(program.row_lower[span] - most, 0), np.maximum(least - program.row_upper[span], 0)


def _cost(rows: Rows, largest: np.ndarray) -> np.ndarray:
    """Neighbours could share a surplus in many ways. Leave it with the zone that makes the most."""
    own = largest.reshape(rows.block.shape).sum(axis=1, keepdims=True)
    return 1e3 * (1.5 - 0.5 * own / own.max())


def _forced_output_mw(rows: Rows) -> np.ndarray:
    """For each column, the output that cannot be turned down if its unit is in service."""
    program, output = rows.program, rows.variables("output")
    forced = np.zeros(len(program.cost))
    forced[output.span] = program.lower[output.span]
    floors = program.matrix[rows.constraints("output_min").span]
    forced[output.span] -= floors.minimum(0).sum(axis=1) @ floors[:, output.span]
    return forced


PART = Explanations({"power_balance": Rule(_power_balance, "requirement", _largest_misses, _cost)})
