"""Spreads and prices under a grouping, worked out by the valuation itself on its latest stored inputs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from math import isnan
from typing import Any

from audit.runs.models import Run
from committee.bond_groups.queries import Grouping
from core.numbers import round_half_up
from valuation.formulas.grouping import FAR_FROM_GROUP, group_faults, members_by_group
from valuation.formulas.rounding import PERCENT_PRICE_PLACES
from valuation.formulas.spreads import SpreadUse
from valuation.prices.queries import regrouped

Row = dict[str, Any]


@dataclass(frozen=True)
class Valued:
    """Spreads are in percent. `observations` holds each bond's own, from the market before a placement."""

    prices: Mapping[str, Decimal] = field(default_factory=dict)
    spreads: Mapping[str, float] = field(default_factory=dict)
    observations: Mapping[str, Row] = field(default_factory=dict)

    @property
    def observed(self) -> set[str]:
        """The bonds whose spread can count towards a group's."""
        return {code for code, row in self.observations.items() if row["use"] != SpreadUse.NEGATIVE}


def valued(run: Run | None, membership: Mapping[str, str]) -> Valued:
    """The run's clean-price bonds as they would be in these groups; nothing before the first valuation."""
    return _valued(run, run.inputs_id, frozenset(membership.items())) if run else Valued()


@lru_cache(maxsize=4)  # the inputs' digest and the membership determine the answer, so it never goes stale
def _valued(run: Run, digest: str, membership: frozenset[tuple[str, str]]) -> Valued:
    results: Mapping[str, Any] = regrouped(run, dict(membership))
    prices = results["prices"].query("in_percent").set_index("instrument")["calculated"].dropna()
    seen = results["observations"].dropna(subset="z_spread").drop_duplicates("instrument")
    return Valued(
        {code: round_half_up(price, PERCENT_PRICE_PLACES) for code, price in prices.items()},
        (results["groups"].set_index("group")["spread"].dropna() * 100).to_dict(),
        seen.assign(z_spread=seen["z_spread"] * 100).set_index("instrument").to_dict("index"),
    )


def bond_rows(grouping: Grouping, run: Run | None) -> list[Row]:
    """Each bond after the moves, with its own spread against its group's."""
    values, rows = valued(run, grouping.after), []
    for code, bond in grouping.bonds.items():
        group, seen = grouping.after.get(code, ""), values.observations.get(code, {})
        gap = seen.get("z_spread", float("nan")) - values.spreads.get(group, float("nan"))
        rows.append(
            {
                "instrument": code,
                "bond": bond,
                "group": group,
                "was": grouping.before.get(code, ""),
                "moved": code in grouping.moves,
                "needs_group": bond.uses_spread and not group,
                "own_spread": seen.get("z_spread"),
                "term": seen.get("term"),
                "group_spread": values.spreads.get(group),
                "gap": None if isnan(gap) else gap,
                "far": abs(gap) > FAR_FROM_GROUP * 100,
                "price": values.prices.get(code),
            }
        )
    return rows


def group_rows(grouping: Grouping, bonds: list[Row]) -> list[Row]:
    """Each group after the moves, flagged ones first. `bonds` are the grouping's `bond_rows`."""
    faults, by_code = group_faults(grouping.bonds, grouping.after), {row["instrument"]: row for row in bonds}
    rows = []
    for group, members in members_by_group(grouping.bonds, grouping.after).items():
        own = [by_code[member.code] for member in members]
        rows.append(
            {
                "group": group,
                **{
                    name: ", ".join(sorted({getattr(member, name) for member in members} - {""}))
                    for name in ("currency", "issuer", "risk_class")
                },
                "bonds": len(own),
                "observed": sum(row["own_spread"] is not None for row in own),
                "spread": own[0]["group_spread"],
                "far": sum(row["far"] for row in own),
                "fault": faults.get(group),
            }
        )
    return sorted(rows, key=lambda row: row["fault"] is None)


def price_effect(grouping: Grouping, run: Run | None) -> list[Row]:
    """The bonds that move, and those whose price changes because others do, largest change first."""
    before, after, rows = valued(run, grouping.before), valued(run, grouping.after), []
    for code in grouping.bonds:
        old, new = before.prices.get(code), after.prices.get(code)
        if code in grouping.moves or old != new:
            was, group = grouping.before.get(code, ""), grouping.after.get(code, "")
            rows.append(
                {
                    "instrument": code,
                    "was": was,
                    "group": group,
                    "spread_before": before.spreads.get(was),
                    "spread_after": after.spreads.get(group),
                    "price_before": old,
                    "price_after": new,
                    "change": None if old is None or new is None else new - old,
                    "reason": grouping.moves[code].reason if code in grouping.moves else None,
                }
            )
    return sorted(rows, key=lambda row: -abs(row["change"] or 0))
