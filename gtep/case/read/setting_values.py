"""From settings as people write them to a valid Settings."""

import math
import re
import typing
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from pydantic import ValidationError

from gtep.case import schema
from gtep.case.formats.cells import CellError, as_flag, as_number
from gtep.case.problems import Problem, shown
from gtep.case.vocabulary.headers import UnitError, resolve_header
from gtep.case.vocabulary.spelling import header_key, suggestion, tidy
from gtep.case.vocabulary.tags import split_tag
from gtep.settings import Parameters, Settings

OLDER_KEYS = {
    "representative_day!": "endogenous_rep_day",
    "external_rep_weights": "external_rep_day",
    "aggregated!": "resource_aggregation",
    "value_of_loss_load": "VOLL",
    "value_of_loss_of_load": "VOLL",
    "feature_based_clustering": "aggregation_method",
    "planning_clustering": "aggregation_method",
    "planning_feature_columns": "clustering_feature_columns",
    "planning_target_cluster_size": "clustering_target_cluster_size",
    "planning_max_clusters_per_group": "clustering_max_clusters_per_group",
    "normalize_planning_features": "normalize_clustering_features",
}
IGNORED_KEYS = (
    "summary_table",
    "summary_tables",
    "debug",
    "debug_stage_file",
    "save_postprocess_snapshot",
    "unit_commitment",
    "network_model",
    "reference_bus",
    "pcm_additional_grouping_keys",
    "clustered_thermal_commitment",
    *schema.PARAMETERS.ignored,
)
_KEYS = {header_key(key): key for key in (*Settings.model_fields, *IGNORED_KEYS, "DataCase", "model_mode")}
_KEYS |= {header_key(older): key for older, key in OLDER_KEYS.items()}
_PRODUCTION_COST_SWITCHES = {
    "unit_commitment": "commitment: 1 and ramping: 1",
    "network_model": "power_flow: dc",
}
_TAGGED, _TARGET, _TAGGED_TARGETS = "tagged_parameters", "reliability_target", "tagged_reliability_targets"
SHARES = (
    *(c.name for c in schema.PARAMETERS.columns if c.kind == "share"),
    "gap",
    "risk_weight",
    "risk_level",
    "outage_precision",
)


@dataclass(frozen=True)
class Given:
    """One setting as it was written, and where. Without a file, it is an override."""

    key: str
    value: Any
    file: str = ""
    row: int | None = None

    @property
    def meaning(self) -> tuple[str, Any]:
        """What two entries for one setting must share to agree."""
        return "" if canonical_key(self.key) else header_key(self.key), self.value

    def fault(self, message: str) -> Problem:
        """An error in this setting."""
        return Problem("error", message, self.file, self.row)


def canonical_key(key: str) -> str | None:
    """The declared spelling of a key, if it is one."""
    return _KEYS.get(header_key(key))


def setting_of(key: str) -> str | None:
    """As `canonical_key`, but also for a parameter with a unit, right or wrong. The unit is not in it."""
    try:
        heading = resolve_header(schema.PARAMETERS.columns, key)
    except UnitError as error:
        return error.columns[0].name
    return heading.column.name if heading else canonical_key(key)


def tagged_setting(key: str) -> tuple[str, str] | None:
    """The setting and the tag of a key such as `VOLL ($/kWh) [2040]`."""
    if (found := split_tag(key)) and (name := setting_of(found[0]) or "") in Settings.model_fields:
        return name, str(found[1])
    return None


def build_settings(given: Iterable[Given]) -> tuple[Settings, list[Problem]]:
    """Settings in which later entries win and wrong ones are left out, and what was wrong."""
    problems = []
    entries: dict[str, Given] = {}
    tagged: dict[str, float] = {}
    targets: dict[int, str | None] = {}
    for entry in _unfolded(given):
        if found := tagged_setting(entry.key):
            try:
                if found[0] == _TARGET:
                    targets[_target_year(found[1])] = _valid_value(_TARGET, replace(entry, key=_TARGET))
                else:
                    tagged["{} [{}]".format(*found)] = _tagged_value(found[0], entry)
            except CellError as error:
                problems.append(entry.fault(f"{entry.key}: {str(error).removeprefix(f'{found[0]}: ')}"))
        elif key := setting_of(entry.key):
            entries[key] = entry
        else:
            hint = suggestion(entry.key, _KEYS.values()) or " Remove it."
            problems.append(entry.fault(f"{shown(entry.key)} is not a setting.{hint}"))

    values: dict[str, Any] = {_TAGGED: tagged} if tagged else {}
    if any(targets.values()):
        values[_TAGGED_TARGETS] = {year: target for year, target in sorted(targets.items()) if target}
    for key, entry in entries.items():
        try:
            if key in Settings.model_fields:
                values[key] = _valid_value(key, entry)
            else:
                _check_other_key(key, entry)
                if key in _PRODUCTION_COST_SWITCHES and str(entry.value).strip() not in ("0", "False"):
                    message = (
                        f"{key} is ignored, as in HOPE's GTEP mode. See {_PRODUCTION_COST_SWITCHES[key]}."
                    )
                    problems.append(replace(entry.fault(message), severity="note"))
        except CellError as error:
            problems.append(entry.fault(str(error)))
    if not values.keys() & {"time_periods", "representative_days_per_period"}:
        # Left to choose the days itself, gtep keeps the peaks that plain clusters would average away.
        values.setdefault("add_extreme_days", 1)
    settings = Settings(**values)
    if values.get("outages", settings.outages) != settings.outages:
        message = f"outages are sampled all the same, as there is a {_TARGET}. Set that to none to stop it."
        problems.append(replace(entries["outages"].fault(message), severity="note"))
    return settings, problems + conflicts(settings)


def conflicts(settings: Settings) -> list[Problem]:
    """Settings that are valid alone and not together."""
    messages = []
    if settings.endogenous_rep_day and settings.external_rep_day:
        messages.append(
            "endogenous_rep_day and external_rep_day are both 1, but days are either clustered or given. "
            "Set one of them to 0."
        )
    elif settings.storage_linkage == "chronological" and settings.external_rep_day:
        messages.append(
            "storage_linkage is chronological, which needs to know the period of each real day, and "
            "external_rep_day gives no such calendar. Use storage_linkage=predecessor, or cluster a year."
        )
    if settings.endogenous_rep_day and settings.feature_mode == "joint_daily":
        if not (settings.include_load or settings.include_af or settings.include_dr):
            messages.append(
                "include_load, include_af and include_dr are all 0. Set one to 1, to compare days by."
            )
    elif settings.endogenous_rep_day and not settings.planning_feature_set:
        messages.append("planning_feature_set is empty. List at least one feature to compare days by.")
    return [Problem("error", message) for message in messages]


def _unfolded(given: Iterable[Given]) -> Iterator[Given]:
    """Settings that were saved hold their tagged values in one mapping."""
    for entry in given:
        if canonical_key(entry.key) == _TAGGED and isinstance(entry.value, Mapping):
            yield from (replace(entry, key=str(key), value=value) for key, value in entry.value.items())
        elif canonical_key(entry.key) == _TAGGED_TARGETS and isinstance(entry.value, Mapping):
            yield from (
                replace(entry, key=f"{_TARGET} [{y}]", value=value) for y, value in entry.value.items()
            )
        else:
            yield entry


def _target_year(tag: str) -> int:
    if not tag.isdecimal():
        raise CellError("a target holds over all futures together, so it is tagged by year only, as [2040].")
    return int(tag)


def _tagged_value(key: str, entry: Given) -> float:
    found = split_tag(entry.key)
    assert found
    if key not in Parameters.model_fields or schema.PARAMETERS.column(key).varies == "never":
        raise CellError(f"{key} is the same in every year and future. Remove the tag.")
    return float(_valid_value(key, replace(entry, key=found[0])))


def _check_other_key(key: str, entry: Given) -> None:
    if key == "model_mode" and header_key(str(entry.value)) != "gtep":
        raise CellError(
            f"model_mode is {shown(entry.value)}, but gtep only plans expansion (model_mode: GTEP). "
            "It has no production cost model (PCM): run such a case in HOPE."
        )
    if key == "DataCase" and not entry.file:
        raise CellError("DataCase cannot be overridden. Change it in Settings/HOPE_model_settings.yml.")


def _valid_value(key: str, entry: Given) -> Any:
    kind = Settings.model_fields[key].annotation
    value = entry.value
    value = value.tolist() if hasattr(value, "tolist") else value
    if key == "aggregation_method":  # Older cases have a switch in its place.
        with suppress(ValueError, TypeError):
            value = ("basic", "feature_based")[int(as_flag(value))]
    try:
        if key == _TARGET:
            is_unset = value is False or str(value).strip().casefold() in ("", "none", "off")
            value = None if is_unset else tidy(str(value))
        else:
            value = _seasons(value) if key == "time_periods" else _loosely(value, kind, key in SHARES)
        heading = resolve_header(schema.PARAMETERS.columns, entry.key)
        if heading and isinstance(value, float) and not str(entry.value).strip().endswith("%"):
            heading.require_percentages(abs(value))
            value = heading.convert(value)
        value = getattr(Settings.model_validate({key: value}), key)
    except CellError as error:
        raise CellError(f"{key}: {error}") from None
    except ValidationError as error:
        detail = error.errors()[0]
        demand = detail["msg"].replace("Input should", "It must").removeprefix("Value error, ")
        if key in SHARES and detail["type"].startswith("less_than"):
            demand += _percentage_hint(value)
        written = "empty" if value is None else shown(detail["input"])
        raise CellError(f"{key} {'holds' if len(detail['loc']) > 1 else 'is'} {written}. {demand}.") from None
    if key == "planning_reserve_margin" and entry.file and value > schema.MOST_MARGIN:
        raise CellError(f"{key} is {value:g}. It is a share of the peak{_percentage_hint(value)}.")
    return value


def _percentage_hint(value: float) -> str:
    return f": for {value:g} percent, write {value / 100:g} or {value:g}%"


def _loosely(value: Any, kind: Any, share: bool = False) -> Any:
    """The value in the declared type, where it plainly means one. The rest is left for pydantic to refuse."""
    origin, options = typing.get_origin(kind), typing.get_args(kind)
    if origin is tuple:
        if isinstance(value, str):
            value = [part for part in value.split(",") if part.strip()]
        if value is None or isinstance(value, list | tuple):
            return tuple(_loosely(part, options[0]) for part in value or ())
    if not isinstance(value, str | int | float):
        return value
    if kind is str:
        return tidy(str(value))
    if origin is Literal and isinstance(options[0], str):
        word = "off" if value is False else header_key(str(value))  # YAML 1.1 reads `off` as false.
        return next((option for option in options if header_key(option) == word), value)
    if origin is Literal:
        try:
            return int(as_flag(value))
        except ValueError:
            return 2 if str(value).strip() in ("2", "2.0") else value
    if isinstance(value, bool):
        raise CellError(f"{value} is not a number.")
    number = _number(value, share)
    if math.isnan(number) and type(None) not in options:
        raise CellError(f"{shown(value)} is not a number.")
    return None if math.isnan(number) else number


def _number(value: str | float, share: bool) -> float:
    return as_number(value, ".," if "," in str(value) else ".", share)


def _seasons(value: Any) -> Any:
    if not isinstance(value, Mapping) or not value:
        raise CellError("give each season as `id: [month, day, month, day]`.")
    seasons = {}
    for season, bounds in value.items():
        parts = re.split(r"[\s,]+", bounds.strip("()[] ")) if isinstance(bounds, str) else bounds
        if not isinstance(parts, list | tuple) or len(parts) != 4:
            raise CellError(f"season {shown(season)} is {shown(bounds)}. Give [month, day, month, day].")
        seasons[season] = tuple(parts)
    return seasons
