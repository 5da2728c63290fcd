"""What planning to a reliability target takes, against a plain solve and the best fixed reserve margin.

    python benchmarks/reliability_target.py CASE [--target "0.1 days"] [--futures 4] [--set gap=1e-3]

The fixed margin is the lowest, one for all planning years, whose plan meets the target in each of them on
the case's own capacity credits. Finding it takes a solve for each margin tried. All figures of risk come
from samples that the search for the target never saw.
"""

import argparse
import time
from pathlib import Path

import numpy as np

import gtep
from gtep.case.read.settings_files import parse_assignments
from gtep.reliability_target import ReliabilityTarget

_FIRST_MARGINS = (0.0, 0.1)
_CLOSE_ENOUGH = 0.9
"""Of the target, in the worst year"""


def timed(model: gtep.Model) -> tuple[gtep.Results, float]:
    started = time.perf_counter()
    results = model.solve()
    return results, time.perf_counter() - started


def best_fixed_margin(
    model: gtep.Model, target: ReliabilityTarget, most_solves: int
) -> tuple[float, gtep.Results] | None:
    """By the secant method on the logarithm of the worst year's risk."""
    tried: list[tuple[float, float]] = []
    best, aim = None, np.log((1 + _CLOSE_ENOUGH) / 2)
    for number in range(most_solves):
        margin = _FIRST_MARGINS[number] if number < len(_FIRST_MARGINS) else _next_margin(tried, aim)
        settings = {"planning_reserve_mode": 1, "planning_reserve_margin": margin, "outages": "sampled"}
        results = model.with_settings(**settings).solve()
        worst = max(year[target.measure] for year in results.summary["outages"]["years"]) / target.limit
        print(f"  margin {margin:7.2%}: ${results.summary['objective']:,.0f}, {worst:.3g} times the target")
        tried.append((margin, np.log(max(worst, 1e-3))))
        if worst <= 1 and (best is None or margin < best[0]):
            best = margin, results
        if _CLOSE_ENOUGH <= worst <= 1:
            break
    return best


def _next_margin(tried: list[tuple[float, float]], aim: float) -> float:
    above, below = [one for one in tried if one[1] > aim], [one for one in tried if one[1] <= aim]
    pair = (max(above), min(below)) if above and below else tried[-2:]
    (first, at_first), (second, at_second) = pair
    slope = min((at_second - at_first) / (second - first), -1)  # A margin that does not bind has none.
    return float(second + np.clip((aim - at_second) / slope, -0.15, 0.15))


def print_risk(results: gtep.Results, target: ReliabilityTarget) -> None:
    for own in results.summary["outages"]["years"]:
        value, error = own[target.measure], own[f"{target.measure}_se"]
        line = f"  {own['year'] or ''} {value:.4g} ± {error:.2g} {target.unit}, {own['samples']:,} samples"
        if "target" in own:
            price = own["price_per_mw_yr"]
            is_right = value - 2 * error <= target.limit and (not price or value >= 0.8 * target.limit)
            line += f", ${price:,.0f} per firm MW-year: {'on' if is_right else 'OFF'} target"
        print(line)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("--target", type=ReliabilityTarget.parse, default="0.1 days")
    parser.add_argument("--futures", type=int, help="Keep this many, equally likely")
    parser.add_argument("--margins", type=int, default=6, help="The most fixed margins to try")
    parser.add_argument("--out", type=Path, help="Save the plan there, as for outages.py --plan")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    given = parser.parse_args()

    model = gtep.load(given.case, **parse_assignments(given.set))
    if given.futures:
        futures = model.case.futures[: given.futures]
        model = model.with_tables(futures=futures.assign(probability=1 / len(futures)))
    plain, plain_s = timed(model)
    print(f"Plain solve: ${plain.summary['objective']:,.0f} in {plain_s:.0f} s")
    del plain
    planned, planned_s = timed(model.with_settings(reliability_target=str(given.target)))
    cost, summary = planned.summary["objective"], planned.summary
    print(f"To {given.target}: ${cost:,.0f}, {summary['status']} at a gap of {summary['gap']:.3%}")
    print(f"  {planned_s:.0f} s, or {planned_s / plain_s:.2f} times the plain solve: {summary['seconds']}")
    print_risk(planned, given.target)
    if given.out:
        gtep.save_results(planned, given.out, report=False)
    del planned

    if found := best_fixed_margin(model, given.target, given.margins):
        fixed = found[1].summary["objective"]
        print(f"Best fixed margin, {found[0]:.2%}: ${fixed:,.0f}, or {fixed / cost - 1:+.2%}")
        print_risk(found[1], given.target)
    elif given.margins:
        print("None of those margins meets the target.")


if __name__ == "__main__":
    main()
