"""Edits take ramps in the terms that files do."""

import pytest

from gtep.case.edits.apply import apply_edits
from gtep.case.edits.edit import Edit


@pytest.mark.parametrize(
    ("header", "value", "up", "down"),
    [
        ("RU (MW/min)", 5, [0.2, 1], [-1, -1]),
        ("Ramp down (MW/h)", 150, [-1, -1], [0.1, 0.75]),
        ("Ramp rate (MW/min)", 1, [0.04, 0.3], [0.04, 0.3]),
        ("Ramp rate (%/min)", 0.5, [0.3, 0.3], [0.3, 0.3]),
    ],
)
def test_a_ramp_is_set_as_a_share_of_each_units_capacity(clean, header, value, up, down):
    units = apply_edits(clean, [Edit(table="gendata", column=header, set=value)]).generators.fillna(-1)
    assert units["ramp_up_share"].tolist() == pytest.approx([*up, -1])
    assert units["ramp_down_share"].tolist() == pytest.approx([*down, -1])
