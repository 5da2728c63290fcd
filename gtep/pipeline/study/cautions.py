"""What a reader must know before trusting the differences between two runs."""

from collections.abc import Iterable, Iterator

from gtep.case.problems import some
from gtep.pipeline.study.figures import Figures
from gtep.results.basis import basis_of


def cautions(reference: Figures, own: Figures) -> Iterator[str]:
    """Each is said of `own`."""
    if (hours := basis_of(own.summary).lower()) != (other := basis_of(reference.summary).lower()):
        yield (
            f"Its figures are for the {hours}, and the reference's for the {other}. Part of each difference "
            "is the error of the days. To compare like with like, check both plans on the full year."
        )
    elif _is_refined(own) != _is_refined(reference) and _is_checked(own) != _is_checked(reference):
        yield (
            "One plan was made on representative days, and the other was refined on the full year. Both are "
            "shown on the full year, so part of each difference is what the refinement gained."
        )
    if own.years != reference.years:
        yield (
            f"Its planning years are {some(own.years) or 'not given'}, and the reference's are "
            f"{some(reference.years) or 'not given'}. Only a year that both have has a difference"
            + (", and totals over the horizon have none." if own.span != reference.span else ".")
        )
    rates = [each.summary["settings"].get("discount_rate") for each in (own, reference)]
    if own.years and reference.years and rates[0] != rates[1]:
        yield f"Its present values are at a rate of {rates[0]:.2%}, and the reference's at {rates[1]:.2%}."
    if own.futures != reference.futures:
        yield "Its futures or their probabilities differ. Each run's figures are expected over its own."
    for table, kind in (("prices", "zone"), ("emissions", "state")):
        names, others = (dict.fromkeys(each.tables[table][kind]) for each in (own, reference))
        if text := _only_in_one(kind, names, others):
            yield f"{text} Totals cover different regions, and those {kind}s' {table} have no difference."
    if own.span == reference.span and _is_within_the_gaps(reference, own):
        yield "Its cost differs by less than the solver's gaps, so either plan may be the cheaper."


def _is_refined(figures: Figures) -> bool:
    return bool(figures.summary.get("mode") == "refine")


def _is_checked(figures: Figures) -> bool:
    return bool(figures.summary.get("mode") == "check")


def _only_in_one(kind: str, own: Iterable[str], reference: Iterable[str]) -> str:
    sides = ("it", own, reference), ("the reference", reference, own)
    lone = ((whose, [name for name in names if name not in others]) for whose, names, others in sides)
    return " ".join(
        f"Only {whose} has the {kind}{'s' * (len(names) > 1)} {some(names)}."
        for whose, names in lone
        if names
    )


def _is_within_the_gaps(*pair: Figures) -> bool:
    """Costs that agree to a millionth are the same to any reader."""
    cheaper, dearer = sorted((each.summary for each in pair), key=lambda summary: summary["objective"])
    is_visible = dearer["objective"] - cheaper["objective"] > 1e-6 * abs(cheaper["objective"])
    return is_visible and (dearer["lower_bound"] is None or dearer["lower_bound"] < cheaper["objective"])
