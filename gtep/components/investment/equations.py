"""The plan: the share x of each asset in service, its yearly cost, and the budgets (C1)."""

from dataclasses import dataclass

import numpy as np

from gtep.case.case import build_step_mw, most_build_steps
from gtep.errors import InputError
from gtep.lp.program import Term
from gtep.model import roles
from gtep.model.context import Context, Service
from gtep.model.equations_part import Equations, Supply
from gtep.model.vintages import (
    SIZED_APART,
    TABLES,
    Pathway,
    SharesInService,
    Vintages,
    is_past_last_year,
    scheduled_share,
)

_ROUNDING_MW, _ROUNDING_SHARE = 1e-3, 1e-6
"""A given plan may fall short of what it built by this much, plus this share of it."""


@dataclass(frozen=True)
class _Shares:
    """The columns of one kind of capacity, by asset and planning year so far."""

    vintages: Vintages
    columns: np.ndarray
    fixed: np.ndarray
    """NaN where the model decides"""

    @property
    def now(self) -> Service:
        return Service(self.vintages.assets["name"].to_numpy(object), self.columns[:, -1], self.fixed[:, -1])

    def built(self, value_of_whole: np.ndarray) -> np.ndarray:
        """The coefficients of `columns` in that value times the share built this year."""
        return (value_of_whole * self.vintages.has_column)[:, None] * self.vintages.built_by_share[:, -1]


def add_investment(model: Context) -> Supply:
    with model.builder.declaring(roles.PLAN):
        for kind, shares in _add_plan(model, model.given_plan, model.pathway).items():
            model.in_service[kind] = shares.now
            model.share_columns[kind] = shares.columns
            model.built_mw[kind] = Term(shares.built(shares.vintages.size), shares.columns)
    return Supply()


def _add_plan(model: Context, plan: SharesInService | None, pathway: Pathway) -> dict[str, _Shares]:
    shares: dict[str, _Shares] = {}
    for kind in TABLES:
        vintages = Vintages.of(kind, model.case, pathway)
        if plan is None:
            fixed = _open_shares(model, vintages)
        else:
            fixed = _given_shares(vintages, [*(each.plan for each in pathway.earlier), plan])
        shares[kind] = _add_shares(model, vintages, pathway, fixed, power=shares.get("storage"))
        if kind not in SIZED_APART:
            _add_steps(model, shares[kind])

    if plan is None:
        _add_budgets(model, shares)
        with model.builder.declaring(roles.OPERATION, "storage"):
            _add_durations(model, shares["storage"], shares["storage_energy"])
        for kind in TABLES if pathway.earlier else ():
            _add_permanence(model, shares[kind])
    return shares


def _open_shares(model: Context, vintages: Vintages) -> np.ndarray:
    assets = vintages.assets
    is_open = assets["is_candidate"].to_numpy(bool)
    if vintages.kind == "generator":
        is_open = is_open | (assets["can_retire"] & ~assets["is_must_run"]).to_numpy(bool)
    if vintages.kind == "line":
        is_open = is_open & bool(model.settings.transmission_expansion)
    scheduled = np.column_stack([scheduled_share(assets, year) for year in vintages.years])
    return np.where(is_open[:, None] & vintages.may_serve, np.nan, scheduled)


def _given_shares(vintages: Vintages, plans: list[SharesInService | None]) -> np.ndarray:
    """A vintage is paid for until its lifetime ends, so a plan that drops it sooner has no true cost."""
    shares = np.column_stack([plan.of(vintages.kind) for plan in plans if plan is not None])
    given, missing = shares[:, -1] * vintages.size, -vintages.built(shares)[:, -1] * vintages.size
    is_changed = vintages.has_column & (np.abs(missing) > _ROUNDING_MW + _ROUNDING_SHARE * given)
    unit = {"storage_energy": "MWh", "storage_charge": "MW of charging"}.get(vintages.kind, "MW")
    for row in np.flatnonzero(
        is_changed & (missing < 0) & is_past_last_year(vintages.assets, vintages.years[-1])
    ):
        name, last_year = vintages.assets[["name", "last_year"]].iloc[row]
        raise InputError(
            f"The plan builds {-missing[row]:,.10g} {unit} of {name!r} in {vintages.years[-1]}, after its "
            f"Last year, {last_year:g}. Give it at most {max(given[row] + missing[row], 0):,.10g} {unit} "
            "then, or make its Last year later."
        )
    for row in np.flatnonzero(is_changed & (missing > 0)):
        raise InputError(
            f"The plan gives {vintages.assets['name'].iloc[row]!r} {given[row]:,.10g} {unit} in "
            f"{vintages.years[-1]}, when {given[row] + missing[row]:,.10g} {unit} from earlier years are "
            "still in service. What is built stays until its Lifetime (years) ends. Give it at least that "
            "much, build less before, or shorten its lifetime."
        )
    return shares


def _add_shares(
    model: Context, vintages: Vintages, pathway: Pathway, fixed: np.ndarray, power: _Shares | None
) -> _Shares:
    """`power` has the columns of storage units that have none of this kind."""
    assets, own, cost = vintages.assets, vintages.has_column, vintages.investment_by_share
    is_whole = np.isnan(build_step_mw(assets)) & bool(model.settings.inv_dcs_bin)
    if power is None:
        columns = np.zeros(fixed.shape, np.int32)
        cost[:, -1] += np.asarray(assets.get("fom_per_mw_yr", 0.0)) * vintages.size
    else:
        columns, fixed = power.columns.copy(), np.where(own[:, None], fixed, power.fixed)
    for n, year in enumerate(vintages.years if power is None or own.any() else ()):
        is_open = np.isnan(fixed[:, n])
        columns[own, n] = model.builder.variables(
            pathway.block(vintages.kind, year),
            assets["name"][own],
            lower=np.where(is_open, 0, fixed[:, n])[own],
            upper=np.where(is_open, 1, fixed[:, n])[own],
            cost=cost[own, n],
            is_integer=(is_open & is_whole & (power is None))[own],
        )
    return _Shares(vintages, columns, fixed)


def _add_steps(model: Context, shares: _Shares) -> None:
    kind, service, step_mw = shares.vintages.kind, shares.now, build_step_mw(shares.vintages.assets)
    stepped = np.isnan(service.fixed_share) & (step_mw > 0)
    if not (model.settings.inv_dcs_bin and stepped.any()):
        return
    names, size_mw, step_mw = service.names[stepped], shares.vintages.size[stepped], step_mw[stepped]
    most = most_build_steps(shares.vintages.assets)[stepped]
    steps = model.builder.variables(f"{kind}_steps", names, upper=most, is_integer=True)
    # size × x = Build step × n
    terms = [Term(size_mw, service.column[stepped]), Term(-step_mw, steps)]
    model.builder.constraints(f"{kind}_in_steps", names, terms=terms, equals=0)


def _add_budgets(model: Context, shares: dict[str, _Shares]) -> None:
    settings = model.settings
    for name, kinds, budget_usd in (
        ("generator", ["generator"], settings.Inv_bugt_gen),
        ("line", ["line"], settings.Inv_bugt_line),
        ("storage", ["storage", *SIZED_APART], settings.Inv_bugt_storage),
    ):
        # Σ yearly cost × size × built ≤ the budget
        parts = [shares[kind] for kind in kinds]
        terms = [Term(part.built(part.vintages.invest_usd[:, -1]), part.columns) for part in parts]
        model.builder.constraints(
            f"{name}_budget", ["system"], terms=terms, upper=budget_usd, role=roles.BUDGET
        )


def _add_durations(model: Context, power: _Shares, energy: _Shares) -> None:
    stores, service = energy.vintages.assets, energy.now
    is_open = energy.vintages.has_column & np.isnan(service.fixed_share)
    # Min duration × Power × z ≤ Capacity × z_energy ≤ Max duration × Power × z
    for side, hours, lower, upper in (
        ("min", stores["min_duration_hours"].fillna(1).to_numpy(float), 0, np.inf),
        ("max", stores["max_duration_hours"].to_numpy(float), -np.inf, 0),
    ):
        if (limited := is_open & np.isfinite(hours) & ((hours > 0) | (side == "max"))).any():
            terms = [
                Term(energy.vintages.size[limited], service.column[limited]),
                Term(-hours[limited] * power.vintages.size[limited], power.now.column[limited]),
            ]
            model.builder.constraints(
                f"storage_{side}_duration", service.names[limited], terms=terms, lower=lower, upper=upper
            )


def _add_permanence(model: Context, shares: _Shares) -> None:
    """What is built stays for its lifetime, and what is retired stays retired. Rows are in MW or MWh."""
    vintages, names, is_open = shares.vintages, shares.now.names, np.isnan(shares.fixed)
    # built(y) = x(y) − Σ built(v), over the earlier vintages still alive, ≥ 0
    built = shares.built(vintages.size) * is_open
    is_too_late = is_past_last_year(vintages.assets, vintages.years[-1]) & vintages.has_column
    if (may_fall := (built < 0).any(axis=1) & ~is_too_late).any():
        terms = [Term(built[may_fall], shares.columns[may_fall])]
        model.builder.constraints(f"{vintages.kind}_built", names[may_fall], terms=terms, lower=0)

    # built(y) = 0, after the Last year
    if (is_held := is_too_late & is_open[:, -1]).any():
        terms = [Term(built[is_held], shares.columns[is_held])]
        model.builder.constraints(f"{vintages.kind}_last_year", names[is_held], terms=terms, equals=0)

    # x(y) ≤ x(the planning year before), for an existing unit
    if (may_return := ~vintages.assets["is_candidate"].to_numpy(bool) & is_open[:, -2:].all(axis=1)).any():
        size_mw = np.maximum(vintages.size[may_return], _ROUNDING_MW)
        terms = [Term(np.outer(size_mw, [-1, 1]), shares.columns[may_return, -2:])]
        model.builder.constraints(f"{vintages.kind}_stays_retired", names[may_return], terms=terms, upper=0)


PART = Equations(
    "investment", add_investment, first_rows=("generator_budget", "line_budget", "storage_budget")
)
