"""Why no plan exists, where the cause is in its rows."""

from gtep.infeasibility.missed_rows import Explanations, Rule
from gtep.infeasibility.words import saying

_STEERED = Rule(saying("Line {name} would have to carry other than DC power flow gives it, by {size}."))
PART = Explanations(dict.fromkeys(["voltage_law", "voltage_law_max", "voltage_law_min"], _STEERED))
