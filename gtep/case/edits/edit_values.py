"""Setting and scaling a column of a Case's table, together with its values by year and future."""

from dataclasses import replace
from math import isnan

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import Case, tag_table
from gtep.case.edits.edit import Edit
from gtep.case.edits.edit_cells import finite_number, stored_value
from gtep.case.formats.cells import CellError
from gtep.case.operating_years.tagged_values import TaggedValues, untagged_year
from gtep.case.vocabulary.headers import Heading
from gtep.case.vocabulary.tags import Tag, column_fault, future_fault


def changed(values: pd.Series, chosen: np.ndarray, heading: Heading, edit: Edit) -> pd.Series:
    """The values after the edit."""
    if edit.scale is None:
        return values.mask(chosen, stored_value(heading, edit.set))
    if heading.column.kind == "flag":
        raise CellError(f"{heading.column.header} is a flag: set it to 0 or 1.")
    return values.mask(chosen, values * finite_number(edit.scale))


def edit_column(case: Case, name: str, chosen: np.ndarray, heading: Heading, edit: Edit) -> Case:
    """Change a column in every year and future: scaling reaches its tagged values, and setting ends them.

    A yearly cost is scaled through the overnight cost where it comes from one. Setting either ends the other.
    """
    column, frame, tags = heading.column, getattr(case, name), case.tagged_values
    targets = ["forward_mw", "reverse_mw"] if column.name == "both_ways_mw" else [column.name]
    others = [column.instead] if column.instead else []
    if edit.scale is None:
        others += [cost.name for cost in schema.YEARLY_COSTS.get(name, ()) if cost.instead == column.name]
    is_reached = _tags_of(case, name, chosen, *targets, *others)
    if edit.scale is None:
        new = {target: changed(frame[target], chosen, heading, edit) for target in targets}
        new |= {other: frame[other].mask(chosen) for other in others}
        tags = tags[~is_reached].reset_index(drop=True)
    else:
        new = {target: changed(frame[target], chosen, heading, edit) for target in targets + others}
        is_tagged = frame[schema.key_column(name)].isin(tags["key"][is_reached])
        is_empty = (frame[targets + others].isna().all(axis=1) & ~is_tagged)[chosen]
        if is_empty.any() and (is_empty.all() or not column.is_extension):
            raise CellError(
                f"{column.header} is empty in some of these rows, so it cannot be scaled. Set it."
            )
        tags = tags.assign(value=changed(tags["value"], is_reached, heading, edit))
    return replace(case, tagged_values=tags, **{name: frame.assign(**new)})


def edit_tagged(case: Case, name: str, chosen: np.ndarray, heading: Heading, tag: Tag, edit: Edit) -> Case:
    """Change a column in one year or future, as if its tagged column had been changed or added."""
    column, first_year = heading.column, untagged_year(case.planning_years)
    if fault := future_fault(tag, case.futures["name"].tolist()) or column_fault(column, tag):
        raise CellError(fault.replace(" Remove this column.", ""))
    if not (isnan(tag.year) or tag.year >= first_year):
        raise CellError(f"the case has no planning year up to {tag.year:g}.")
    if column.varies == "by year" and getattr(case, name)[column.name][chosen].isna().any():
        raise CellError(f"{column.header} is empty in some of these rows. Set it first, without a tag.")
    year = first_year if isnan(tag.year) else tag.year
    values = changed(TaggedValues(case).column_in(name, column.name, year, tag.future), chosen, heading, edit)
    if values[chosen].isna().any():
        raise CellError(f"{column.header} has no value there in some of these rows, to be scaled. Set it.")

    tags = case.tagged_values
    years = tags["year"].fillna(first_year)
    in_year = _tags_of(case, name, chosen, column.name) & ((years == year) | years.isna())
    if edit.scale is not None and not tag.future:  # Futures with their own value in that year follow.
        tags = tags.assign(value=changed(tags["value"], in_year, heading, edit))
    keys = getattr(case, name)[schema.key_column(name)]
    new = tag_table(
        (name, key, column.name, *tag, v) for key, v in zip(keys[chosen], values[chosen], strict=True)
    )
    kept = tags[~(in_year & (tags["future"] == tag.future))]
    return replace(case, tagged_values=pd.concat([kept, new], ignore_index=True))


def without_tags(case: Case, name: str, chosen: np.ndarray) -> pd.DataFrame:
    """The tagged values that are left once these rows are dropped."""
    tags = case.tagged_values
    is_dropped = _tags_of(case, name, chosen, *schema.CASE_COLUMNS[name])
    if name == "futures":
        is_dropped = tags["future"].isin(case.futures["name"][chosen])
    return tags[~is_dropped].reset_index(drop=True)


def _tags_of(case: Case, name: str, chosen: np.ndarray, *columns: str) -> pd.Series:
    tags, keys = case.tagged_values, getattr(case, name)[schema.key_column(name)][chosen]
    return (tags["table"] == name) & tags["column"].isin(columns) & tags["key"].isin(keys)
