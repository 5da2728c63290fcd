"""What reading assumes of a storage unit, and its inflow calls into question."""

from collections.abc import Collection

import numpy as np

from gtep.case import schema
from gtep.case.problems import shown, some
from gtep.case.read.inputs import Inputs
from gtep.case.technologies import family, is_pumped


def question_assumed_pumping(inputs: Inputs, with_inflow: Collection[str]) -> None:
    """The default Charging Rate suits a battery, and would turn a dam into pumped storage."""
    source = inputs.sources.get(schema.STORAGE.name)
    if not (source and len(with_inflow)):
        return
    parser, rate = inputs.parser(schema.STORAGE, [schema.ROUND_TRIP]), schema.STORAGE.column("charge_rate")
    types, is_assumed = parser.values(schema.STORAGE.column("technology")), np.isnan(parser.values(rate))
    dams = [
        record
        for record, (name, technology) in enumerate(zip(source.keys, types, strict=True))
        if is_assumed[record] and name in with_inflow
        if not (is_pumped(technology) or family(technology, is_store=True))
    ]
    if dams and not parser.has_error(rate):
        others = f" Likewise {some(shown(source.keys[at]) for at in dams[1:])}." if len(dams) > 1 else ""
        message = (
            f"there is no value, so {shown(source.keys[dams[0]])}, which has inflow, also pumps at its full "
            f"Max Power (MW). Give 0 for a dam without pumps, or else its pumps' share of that power.{others}"
        )
        parser.report("warning", message, rate, dams[0])
