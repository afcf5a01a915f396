"""Deals, orders and external quotes of the recent days, and repos over the whole history."""

from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from core import clock
from kaserisk_site.demo.stage import Demo, numbered, scene
from kaserisk_site.demo.world import CURRENCIES, SHARES, World, generator, places
from marketdata.formulas.calendar import as_days

REPO_TENORS = (1, 2, 3, 7, 14, 30, 90)
SESSION_MINUTES = 390  # from 10:30 to 17:00


@scene(lambda timeline: [clock.at(day, 17, 30) for day in timeline.recent_days], order=20)
def deals_and_orders(demo: Demo) -> None:
    day = clock.today()
    traded, closes = demo.world.traded_on(day), demo.world.closes.to_dict("index")[day]
    random = generator(f"trading {demo.timeline.recent_days.index(day)}")
    settles = demo.timeline.calendar.shift(day, 2)
    deals, orders = [], []
    for share in SHARES:
        if share.code in traded.index:
            count = int(np.clip(share.turnover / 20, 1, 24))
            deals += _deals(share.code, traded.loc[share.code], day, count, random, settles_on=settles)
        if share.activity > 0.1:
            orders += _orders(share.code, closes[share.code], 0.004 / share.activity, day, random, settles)
    for code in CURRENCIES:
        for term, count in (("TOD", 12), ("TOM", 60 if code == "USD" else 4)):
            day_row = traded.loc[code].copy()
            day_row["quantity"] *= count / (72 if code == "USD" else 16)
            deals += _deals(f"{code}KZT_{term}", day_row, day, count, random)
            orders += _orders(f"{code}KZT_{term}", closes[code], 0.0005, day, random, None)
    demo.load("deals", numbered(deals, "time", 100_000))
    demo.load("orders", numbered(orders, "placed_at", 500_000))
    price = closes["ALTAIR"]
    quote = {"date": day, "instrument": "ALTAIR", "bid": price * 0.994, "ask": price * 1.006, "last": price}
    demo.load("external-quotes", pd.DataFrame([quote]).round({"bid": 2, "ask": 2}))


@scene(lambda timeline: timeline.deliveries, order=20)
def repos(demo: Demo) -> None:
    demo.deliver("repo-deals", _repos(demo.world), by="opens_on")


def _moment(day: date, minutes: float) -> datetime:
    return (clock.at(day, 10, 30) + timedelta(seconds=int(minutes * 60))).replace(tzinfo=None)


def _deals(
    code: str, row: Any, day: date, count: int, random: np.random.Generator, **terms: object
) -> list[dict[str, object]]:
    """Deals that close in on the day's last price. A busy day has some in its last minutes."""
    minutes = np.sort(random.uniform(0, SESSION_MINUTES - 1, count))
    if count >= 12:
        minutes[0] = 10
        minutes[-5:] = np.sort(random.uniform(SESSION_MINUTES - 25, SESSION_MINUTES - 1, 5))
        minutes.sort()
    away = random.uniform(row["low"], row["high"], count) - row["price"]
    prices = row["price"] + away * np.linspace(0, 1, count)[::-1]
    quantities = np.ceil(row["quantity"] * random.dirichlet(np.full(count, 4)))
    return [
        {
            "time": _moment(day, minute),
            "instrument": code,
            "price": round(price, places(code)),
            "quantity": size,
        }
        | terms
        for minute, price, size in zip(minutes, prices, quantities, strict=True)
    ]


def _orders(
    code: str, close: float, spread: float, day: date, random: np.random.Generator, settles: date | None
) -> list[dict[str, object]]:
    """On each side: two orders that stand to the close, and one withdrawn too soon to count."""
    orders = []
    for side, sign in (("buy", -1), ("sell", 1)):
        for depth, stands in ((1, None), (2, None), (0.5, 5)):
            placed = random.uniform(0, SESSION_MINUTES - 60)
            order = {
                "placed_at": _moment(day, placed),
                "removed_at": stands and _moment(day, placed + stands),
                "instrument": code,
                "side": side,
                "price": round(close * (1 + sign * depth * spread), places(code)),
                "quantity": np.ceil(random.uniform(6e6, 20e6) / close),
                "settles_on": settles,
            }
            orders.append(order)
    return orders


@lru_cache(maxsize=1)
def _repos(market: World) -> pd.DataFrame:
    """A repo at each key tenor on each day, in one of the most liquid shares."""
    random, calendar = generator("repos"), market.timeline.calendar
    day, tenor = (each.ravel() for each in np.meshgrid(range(len(market.days)), REPO_TENORS, indexing="ij"))
    opens = as_days(market.days)[day]
    premium = 0.3 + 0.12 * np.log(tenor) + np.abs(random.normal(0, 0.12, len(day))) * market.stress[day]
    rows = {
        "number": 900_001 + np.arange(len(day)),
        "time": opens + (660 + random.integers(0, 300, len(day))).astype("timedelta64[m]"),
        "instrument": random.choice([share.code for share in SHARES[:6]], len(day)),
        "opens_on": opens,
        "closes_on": calendar.shifted(opens + tenor - 1, 1),
        "rate": (market.tonia.clip(lower=market.base_rate).to_numpy()[day] + premium).round(2),
        "amount": random.integers(50, 900, len(day)) * 1_000_000,
    }
    return pd.DataFrame(rows)
