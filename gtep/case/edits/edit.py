"""Edits and added rows, as a study file states them."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, StrictBool, model_validator

Cell = StrictBool | int | float | str
Rows = dict[str, list[dict[str, Cell]]]
"""For each input table, rows as `header: value`."""


class Edit(BaseModel):
    """A change to the rows of one or more input tables, under HOPE's names."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    table: str | Annotated[list[str], Field(min_length=1)]
    """A table, or several that have the same columns."""
    where: dict[str, Cell | list[Cell]] = {}
    """`column: value` or `column: [values]`. A row must meet every condition."""
    column: Cell | None = None
    """The header of the column to change."""
    scale: Cell | None = None
    """Multiply by this."""
    set: Cell | None = None
    """Replace by this, in the column's unit."""
    drop: bool = False
    """Remove the rows."""

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if (self.scale is not None) + (self.set is not None) + self.drop != 1:
            raise ValueError("give exactly one of scale, set and `drop: true`")
        if self.drop == (self.column is not None):
            raise ValueError("drop takes no column" if self.drop else "name the column to change")
        return self

    def as_written(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True)
