"""Bond deals, orders, quotes, repos and placements, chosen so that every price rule has an example."""

from datetime import date, timedelta
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from core import clock
from kaserisk_site.demo.bond_market import AMORTISING, OUTLIER, bond_market
from kaserisk_site.demo.stage import Demo, numbered, scene
from kaserisk_site.demo.world import World, generator

LIQUID = ("ALTAIRb1", "ALTAIRb2", "SIRIUSb2", "MIZARb1", AMORTISING)
QUOTED = ("SIRIUSb3", "CANOPUSb1")  # orders, but no deals
ABROAD = ("TREASURYe1", "SIRIUSe1")
EARLIER_DEALS = {OUTLIER: 40, "DENEBb1": 12, "GALAXYb2": 25, "ALCORb1": 18, "TREASURYe2": 15}
"""Bonds that last traded this many trading days ago."""
PLACED, PLACED_DAYS_AGO = "ORIONb1", 300  # it has never traded, so its spread comes from its placement
NUMBERED_AFTER = 200_000


@scene(lambda timeline: clock.at(timeline.recent_days[0], 17, 30), order=23)
def earlier_deals(demo: Demo) -> None:
    days, fair = demo.timeline.days, _fair(demo.world)
    deals = [_trade(fair, code, days[-ago], 240, 0, 40e6) for code, ago in EARLIER_DEALS.items()]
    demo.load("deals", numbered(deals, "time", NUMBERED_AFTER), "earlier-bond-deals")
    placement = _trade(fair, PLACED, days[-PLACED_DAYS_AGO], 0, 0, 5e9)
    rows = pd.DataFrame([placement]).assign(date=days[-PLACED_DAYS_AGO], amount=5e9)
    demo.load("placements", rows[["date", "instrument", "price", "amount"]])


@scene(lambda timeline: [clock.at(day, 17, 30) for day in timeline.recent_days], order=24)
def bond_trading(demo: Demo) -> None:
    day, calendar, fair = clock.today(), demo.timeline.calendar, _fair(demo.world)
    random = generator(f"bond trading {demo.timeline.recent_days.index(day)}")

    def trade(code: str, away: float, tenge: float, **terms: object) -> dict[str, object]:
        terms = {"settles_on": calendar.shift(day, 2), **terms}
        return _trade(fair, code, day, int(random.integers(320)), away, tenge * random.uniform(1, 3)) | terms

    deals, orders = [], []
    for code in LIQUID:
        deals += [trade(code, random.normal(0.0008, 0.0004), 15e6) for _ in range(3)]
        deals += [trade(code, 0, 15e6, settles_on=day), trade(code, 0.01, 0.2e6)]
        deals.append(trade(code, -0.02, 300e6, mode="negotiated"))
    for code in (*LIQUID, *QUOTED):
        orders += [trade(code, -0.003, 20e6, side="buy"), trade(code, 0.005, 20e6, side="sell")]
    orders.append(trade(LIQUID[1], 0.12, 20e6, side="buy"))  # yields less than the curve
    demo.load("deals", numbered(deals, "time", NUMBERED_AFTER), "bond-deals")
    demo.load(
        "orders",
        numbered(orders, "time", NUMBERED_AFTER).rename(columns={"time": "placed_at"}),
        "bond-orders",
    )

    last = fair.loc[[(code, day) for code in ABROAD]].reset_index()
    quotes = last.assign(bid=last["price"] - 0.25, ask=last["price"] + 0.25, last=last["price"]).round(
        {"bid": 4, "ask": 4}
    )
    demo.load(
        "external-quotes", quotes[["date", "instrument", "currency", "bid", "ask", "last"]], "bond-quotes"
    )
    demo.load("repo-deals", _repos(demo.world, day, random), "bond-repos")


@lru_cache(maxsize=1)
def _fair(world: World) -> pd.DataFrame:
    """By code and day, with the `tenge` cost of one bond, near enough to size a deal."""
    days = [world.days[-ago] for ago in {*EARLIER_DEALS.values(), PLACED_DAYS_AGO}]
    prices = bond_market(world).fair_prices(sorted({*days, *world.timeline.recent_days}))
    rate = prices["currency"].map(world.closes.iloc[-1]).fillna(1.0)
    return prices.assign(tenge=prices["face"] * rate, date=prices["date"].dt.date).set_index(
        ["instrument", "date"]
    )


def _trade(
    fair: pd.DataFrame, code: str, day: date, minute: int, away: float, tenge: float
) -> dict[str, object]:
    """A deal or an order of about that many `tenge`, a fraction `away` from the fair price."""
    bond: Any = fair.xs((code, day))
    price, quantity = round(bond.price * (1 + away), 4), int(tenge / bond.tenge)
    return {
        "time": clock.at(day, 10, 30).replace(tzinfo=None) + timedelta(minutes=minute),
        "instrument": code,
        "currency": bond.currency,
        "price": price,
        "quantity": quantity,
        "amount": round(quantity * price * (bond.face / 100 if bond.clean else 1), 2),
        "settles_on": day,
    }


def _repos(world: World, day: date, random: np.random.Generator) -> pd.DataFrame:
    """Three auction repos, one below the base rate and one in the National Bank's basket mode."""
    tenors, premium = [1, 7, 30, 1, 1], np.array([0.3, 0.45, 0.6, -0.5, 1.0])
    rows = {
        "time": clock.at(day, 12).replace(tzinfo=None),
        "instrument": "TREASURYb1",
        "opens_on": day,
        "closes_on": [world.timeline.calendar.on_or_after(day + timedelta(tenor)) for tenor in tenors],
        "rate": (world.base_rate[day] + premium + random.uniform(0, 0.1, len(tenors))).round(2),
        "amount": random.integers(200, 900, len(tenors)) * 1_000_000,
        "mode": [*["auction"] * 4, "nbk_basket"],
    }
    return numbered(rows, "time", NUMBERED_AFTER)
