"""The invented bond market: every type of bond and government class, the curves, and fair prices.

Frames have the columns of the files that they are imported as.
"""

from __future__ import annotations

from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from core.numbers import Floats
from kaserisk_site.demo.world import World, generator
from valuation.bonds.queries import indices
from valuation.formulas.bond_prices import theoretical_price
from valuation.formulas.bond_terms import Bond, CouponKind, GovernmentClass, Period
from valuation.formulas.bonds import BondBook
from valuation.formulas.curves import nelson_siegel
from valuation.formulas.daycount import DayCount, as_days
from valuation.formulas.schedule import schedules

HISTORY_DAYS = 480
NEW_BOND, REDEEMED_BOND, OUTLIER, AMORTISING = "ALTAIRb5", "SIRIUSb1", "ALTAIRb3", "DENEBb2"
OTHER_ISSUERS = {
    "TREASURY": "Stars Treasury",
    "ORION": "Orion City Council",
    "GALAXY": "Galaxy Development Bank",
}
FOREIGN_LEVELS = {"USD": 4.4, "EUR": 2.8, "RUB": 14.5, "CNY": 2.1}
TENORS = {"1 Mo": 1 / 12, "3 Mo": 0.25, "6 Mo": 0.5, **{f"{years} Yr": years for years in (1, 2, 5, 10, 30)}}

_AS_THEY_ARE = (
    *("currency", "frequency", "day_count", "international_institution"),
    *("issue_date", "maturity", "offer_date", "fixed_until"),
)
# Code, days from the end of the history to maturity, coupon and spread in percent, and other terms.
_BONDS: tuple[tuple[str, int | None, float | None, float, dict[str, Any]], ...] = (
    (
        "TREASURYn1",
        150,
        0,
        0,
        {"kind": CouponKind.DISCOUNT, "government_class": 2, "day_count": DayCount.ACT_365},
    ),
    ("TREASURYb1", 800, 13.5, 0, {"government_class": 2, "frequency": 1}),
    ("TREASURYb2", 2900, 12.4, 0, {"government_class": 2, "frequency": 1}),
    ("TREASURYi1", 2200, None, 0, {"kind": CouponKind.INFLATION, "margin": 0.005, "government_class": 3}),
    ("TREASURYe1", 3300, 5.125, 0.9, {"currency": "USD", "government_class": 1}),
    ("TREASURYe2", 1200, 4.5, 0.7, {"currency": "USD", "government_class": 4}),
    ("ORIONb1", 950, 14.8, 0.8, {"government_class": 5}),
    (
        "GALAXYb1",
        1300,
        None,
        0,
        {"kind": CouponKind.INFLATION, "margin": 0.004, "international_institution": True},
    ),
    ("GALAXYb2", 700, 13.9, 0.3, {"international_institution": True, "day_count": DayCount.ACT_ACT}),
    ("ALTAIRb1", 420, 15.5, 1.4, {}),
    ("ALTAIRb2", 1100, 16.0, 1.7, {"frequency": 4}),
    (OUTLIER, 2500, 18.5, 5.2, {}),
    (
        "ALTAIRb4",
        1500,
        None,
        1.6,
        {"kind": CouponKind.TONIA, "margin": 0.01, "frequency": 4, "day_count": DayCount.ACT_365},
    ),
    (NEW_BOND, 1820, 16.25, 1.8, {}),
    ("ALTAIRp1", None, 17.0, 2.2, {}),
    (REDEEMED_BOND, 0, 14.0, 1.0, {}),
    ("SIRIUSb2", 1650, 14.75, 1.1, {"day_count": DayCount.THIRTY_360}),
    ("SIRIUSb3", 900, 15.0, 1.2, {"kind": CouponKind.FLOATING, "frequency": 4}),
    ("SIRIUSe1", 1900, 6.25, 1.9, {"currency": "USD"}),
    ("SIRIUSe2", 640, 5.5, 1.6, {"currency": "USD", "day_count": DayCount.ACT_360}),
    ("DENEBb1", 2000, 15.25, 1.9, {"kind": CouponKind.MIXED}),
    (AMORTISING, 1000, 16.5, 2.0, {"clean": False}),
    ("MIZARb1", 780, 18.0, 3.6, {"frequency": 4}),
    ("CANOPUSb1", 1250, 18.5, 3.9, {"frequency": 12}),
    ("ALCORb1", 560, 19.0, 4.3, {"frequency": 4}),
)


def issuer_of(code: str) -> str:
    return code[:-2]


@lru_cache(maxsize=1)
def bond_market(world: World) -> BondMarket:
    return BondMarket(world)


class BondMarket:
    def __init__(self, world: World) -> None:
        self.world, self.days = world, world.days[-HISTORY_DAYS:]
        self.bonds = [self._bond(*row[:3], row[4]) for row in _BONDS]

    @cached_property
    def terms(self) -> pd.DataFrame:
        """The `bonds` file."""
        sizes = generator("issue sizes").integers(5, 60, len(self.bonds))
        rows = [
            {
                "instrument": bond.code,
                "name": f"{issuer_of(bond.code).title()} bond {bond.code[-2:]}",
                "issuer": issuer_of(bond.code),
                "t_plus": True,
                "face_value": bond.face,
                "outstanding": size * (1_000_000 if bond.currency == "KZT" else 10_000),
                "coupon_type": bond.kind.value,
                "coupon": None if bond.coupon is None else round(bond.coupon * 100, 6),
                "margin": round(bond.margin * 100, 6) or None,
                "perpetual": bond.maturity is None,
                "government_class": str(int(bond.government_class) or ""),
                "coupon_notice_days": "3" if bond.kind in (CouponKind.FLOATING, CouponKind.MIXED) else "",
                **{name: getattr(bond, name) for name in _AS_THEY_ARE},
            }
            for bond, size in zip(self.bonds, sizes, strict=True)
        ]
        return pd.DataFrame(rows)

    @cached_property
    def schedules(self) -> pd.DataFrame:
        """The `schedules` file."""
        rows = [
            (bond.code, each.start, each.end, each.rate and round(each.rate * 100, 6), each.principal or None)
            for bond in self.bonds
            for each in bond.periods
        ]
        return pd.DataFrame(rows, columns=["instrument", "start", "end", "rate", "principal"])

    @cached_property
    def tenge_curves(self) -> pd.DataFrame:
        """The `curve-parameters` file."""
        values = self._parameters["KZT"].T.round(6)
        return pd.DataFrame(values, columns=["B0", "B1", "B2", "TAU"]).assign(date=self.days)

    @cached_property
    def yields(self) -> pd.DataFrame:
        """The `government-yields` file: points scattered around each foreign curve."""
        parts = []
        for currency in FOREIGN_LEVELS:
            true = nelson_siegel(list(TENORS.values()), *self._parameters[currency][:, :, None])
            seen = 100 * true + generator(f"{currency} yields").normal(0, 0.015, true.shape)
            parts.append(
                pd.DataFrame(seen.round(2), columns=list(TENORS)).assign(date=self.days, currency=currency)
            )
        return pd.concat(parts, ignore_index=True)

    def fair_prices(self, days: list[date]) -> pd.DataFrame:
        """`date`, `instrument`, `currency`, `face`, `clean` and `price` of the bonds on those days.

        A price is in percent of face if `clean`, else in money. Indexed coupons follow the imported series.
        """
        book = BondBook.of(self.bonds, indices(days[0], days[-1]))
        day, bond = (
            each.ravel() for each in np.meshgrid([self.days.index(d) for d in days], range(len(book)))
        )
        dates = as_days(self.days)[day]
        flows, terms = book.flows(dates, bond), book.terms.iloc[bond]
        parameters = np.stack([self._parameters[each.currency] for each in self.bonds])[bond, :, day]
        rate = nelson_siegel(np.nan_to_num(flows.term), *parameters.T) + self._spreads[day, bond]
        rate = np.where(terms["kind"] == CouponKind.INFLATION, flows.coupon_rate, rate)
        price = np.where(terms["clean"], flows.clean_price(rate), flows.dirty_price(rate) * flows.face / 100)
        on_curve = theoretical_price(
            flows, nelson_siegel(flows.payment_terms, *parameters[flows.row].T), np.zeros(len(flows))
        )
        no_spread = (self._spreads[day, bond] == 0) & (
            terms["government_class"] != GovernmentClass.TENGE_INFLATION
        )
        price = np.where(no_spread, on_curve, price)
        rows = terms[["currency", "clean"]].assign(
            date=dates, instrument=flows.codes, face=flows.face, price=price.round(4)
        )
        return rows[(dates >= as_days(terms["issue_date"])) & ~np.isnan(price)].reset_index(drop=True)

    @cached_property
    def _parameters(self) -> dict[str, Floats]:
        """Each currency's true curve: beta0, beta1, beta2 and tau on each day."""
        found = {}
        for currency, level in {"KZT": 12.6, **FOREIGN_LEVELS}.items():
            walks = self._walks(f"{currency} curve", 3) * (0.03 if level > 10 else 0.015)
            short = self.world.base_rate.ewm(span=20).mean().to_numpy()[-HISTORY_DAYS:] - 0.5
            slope = (
                short - level - walks[0] if currency == "KZT" else walks[1] + (2.5 if level > 10 else -0.3)
            )
            betas = np.stack([level + walks[0], slope, walks[2] - 0.8]) / 100
            found[currency] = np.vstack([betas, np.full(HISTORY_DAYS, 2.0)])
        return found

    @cached_property
    def _spreads(self) -> Floats:
        spreads = np.array([row[3] for row in _BONDS]) / 100
        return spreads * np.exp(0.004 * self._walks("spreads", len(spreads)).T)

    def _walks(self, topic: str, count: int) -> Floats:
        stress = self.world.stress[-HISTORY_DAYS:]
        return (generator(topic).normal(size=(count, HISTORY_DAYS)) * stress).cumsum(axis=1)

    def _bond(self, code: str, days_left: int | None, coupon: float | None, terms: dict[str, Any]) -> Bond:
        last, recent = self.days[-1], self.world.timeline.recent_days
        maturity = None if days_left is None else last + timedelta(days_left) if days_left else recent[2]
        issued = recent[1] if code == NEW_BOND else self.days[0] - timedelta(20)
        bond = Bond(code, issued, maturity, None if coupon is None else coupon / 100, face=1000, **terms)
        bond = replace(bond, government_class=GovernmentClass(bond.government_class))
        if maturity is None:
            return replace(bond, offer_date=last + timedelta(1400))
        if bond.kind == CouponKind.MIXED:
            return replace(bond, fixed_until=maturity - timedelta(730))
        if bond.kind != CouponKind.FLOATING and code != AMORTISING:
            return bond
        table = schedules([bond])
        periods = [Period(*days) for days in zip(table["start"].dt.date, table["end"].dt.date, strict=True)]
        if code == AMORTISING:
            periods[-5:] = [replace(period, principal=20) for period in periods[-5:]]
        else:
            announced = [period for period in periods if period.start <= last]
            base = [self.world.base_rate[period.start :].iloc[0] for period in announced]
            periods[: len(base)] = [
                replace(p, rate=(b + 1) / 100) for p, b in zip(periods, base, strict=False)
            ]
        return replace(bond, periods=tuple(periods))
