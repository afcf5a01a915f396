"""The invented market: the same numbers on every machine, laid over the timeline's days.

Securities are named after stars, so that no code can be taken for a listed one. Frames have the columns of
the files that they are imported as.
"""

from __future__ import annotations

import zlib
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from core.numbers import Floats
from kaserisk_site.demo.timeline import HISTORY_DAYS, Timeline

# Events, in trading days from the end of the history.
CRISIS, CRISIS_LENGTH = -170, 25
SPLIT, UNRECORDED_JUMP, LEAVES_T_PLUS, NEW_LISTING, PROFIT_WARNING = -120, -40, -90, -12, -2
DEFAULTER = "ALCOR"  # loses two fifths on the day of the profit warning

INDEX = "STARS"
OTHER_VENUE = "ABROAD"
CURRENCIES = {"USD": 470.0, "EUR": 512.0, "RUB": 5.4, "CNY": 65.5}
"""Tenge for one unit, at the start."""


@dataclass(frozen=True)
class Share:
    code: str
    business: str
    price: float
    volatility: float
    """Its own daily volatility in percent, beside the market's."""
    turnover: float
    """Million tenge on an ordinary day."""
    activity: float = 1.0
    """The share of days with deals."""
    kind: str = "share"


SHARES = (
    Share("ALTAIR", "Bank", 210, 0.9, 900),  # also trades on another venue
    Share("SIRIUS", "Oil", 11_400, 0.8, 700),
    Share("VEGA", "Payments", 48_000, 1.1, 650),  # splits ten for one
    Share("RIGEL", "Uranium", 17_500, 1.2, 500),
    Share("DENEB", "Telecom", 36_000, 0.9, 260),
    Share("CAPELLA", "Grid", 1_480, 0.4, 210),
    Share("ANTARES", "Airlines", 930, 1.3, 190),  # falls on a profit warning in the last days
    Share("SPICA", "Pipelines", 820, 0.6, 170),
    Share("PROCYON", "Mobile", 3_100, 1.0, 140),
    Share("REGULUS", "Insurance", 1_900, 1.1, 120),
    Share("ARCTURUS", "Copper", 5_600, 1.6, 110),
    Share("CANOPUS", "Grain", 640, 1.4, 90),
    Share("MIZAR", "Cement", 2_350, 1.0, 80),
    Share("ALCOR", "Retail", 415, 1.2, 70),
    Share("HADAR", "Gold", 7_800, 1.8, 65),
    Share("MIRA", "Chemicals", 9_200, 1.1, 60),  # splits five for one, and nobody has recorded it
    Share("CASTOR", "Leasing", 1_150, 1.5, 40, 0.9),  # leaves the T+ list
    Share("POLLUX", "Development", 275, 2.0, 25, 0.8),  # never in the T+ list
    Share("ELECTRA", "Power", 3_900, 0.9, 35, 0.7),
    Share("MAIA", "Dairy", 560, 1.3, 14, 0.4),
    Share("MEROPE", "Textiles", 88, 1.9, 9, 0.2),
    Share("ALGOL", "Exploration", 31, 2.4, 6, 0.07),  # too few deals for an estimate
    Share("NOVA", "Software", 2_500, 2.2, 150),  # newly listed
    Share("SIRIUSr", "Oil receipts", 22_800, 0.9, 45, 0.8, "depositary_receipt"),
    Share("POLARIS", "Index fund", 1_020, 0.2, 55, 0.9, "fund_unit"),
)


def generator(topic: str) -> np.random.Generator:
    """Random numbers that depend only on `topic`, so that a new scene disturbs no other."""
    return np.random.default_rng(zlib.crc32(topic.encode()))


class World:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.days = timeline.days

    @cached_property
    def stress(self) -> Floats:
        """For each day, how many times its calm level volatility is: up to 4 in the crisis, then fading."""
        since = np.arange(-HISTORY_DAYS, 0) - CRISIS
        return 1 + np.where(since >= 0, 3 * np.exp(-np.abs(since) / CRISIS_LENGTH), 0)

    @cached_property
    def closes(self) -> pd.DataFrame:
        """The price of every share, currency and the index on every day, traded or not. Indexed by day."""
        market = self._moves("market", 0.55) + 0.0004
        market[CRISIS : CRISIS + 4] = -0.045, -0.062, 0.021, -0.038
        moves = {share.code: market + self._moves(share.code, share.volatility) for share in SHARES}
        moves["ANTARES"][PROFIT_WARNING] = -0.11
        moves[DEFAULTER][PROFIT_WARNING] = -0.54
        prices = {share.code: share.price * np.exp(moves[share.code].cumsum()) for share in SHARES}
        prices["SIRIUSr"] = 2 * prices["SIRIUS"] * np.exp(self._moves("receipt", 0.3))
        largest = [prices[share.code] / share.price for share in SHARES[:8]]
        prices[INDEX] = 4000 * np.mean(largest, axis=0)
        prices["VEGA"][SPLIT:] /= 10
        prices["MIRA"][UNRECORDED_JUMP:] /= 5

        tenge = self._moves("tenge", 0.3)
        tenge[CRISIS : CRISIS + 2] = 0.055, 0.03
        for code, rate in CURRENCIES.items():
            own = self._moves(code, {"USD": 0, "RUB": 0.6}.get(code, 0.22))
            prices[code] = rate * np.exp((tenge + own).cumsum())
        return pd.DataFrame(prices, self.days).round({code: places(code) for code in prices})

    @cached_property
    def prices(self) -> pd.DataFrame:
        """The `prices` file."""
        parts = [self._history(share.code, share.turnover, share.activity) for share in SHARES]
        parts += [self._history(code, 60_000 if code == "USD" else 2_500) for code in CURRENCIES]
        parts.append(self._history(INDEX, 0).drop(columns="quantity"))
        abroad = self._history("ALTAIR", 2_000, 0.97, venue=OTHER_VENUE)
        premium = np.exp(self._moves(OTHER_VENUE, 0.6)[abroad.index])
        abroad[["price", "high", "low"]] = abroad[["price", "high", "low"]].mul(premium, axis=0).round(2)
        rows = pd.concat([*parts, abroad], ignore_index=True)
        return rows[(rows["instrument"] != "NOVA") | (rows["date"] >= self.days[NEW_LISTING])]

    @cached_property
    def base_rate(self) -> pd.Series:
        """In percent, indexed by day. It is raised in the crisis and eased afterwards."""
        steps = {-HISTORY_DAYS: 15.25, -600: 14.75, -430: 14.25, CRISIS + 2: 16.5, -95: 16.0, -30: 15.5}
        return pd.Series({self.days[at]: rate for at, rate in steps.items()}).reindex(self.days).ffill()

    @cached_property
    def tonia(self) -> pd.Series:
        """In percent, indexed by day."""
        wander = pd.Series(100 * self._moves("tonia", 0.3), self.days).ewm(alpha=0.4).mean()
        return (self.base_rate + 0.35 + wander).round(2)

    def traded_on(self, day: date) -> pd.DataFrame:
        """The Exchange's price rows of one day, indexed by instrument."""
        rows = self.prices
        return rows[(rows["date"] == day) & (rows["venue"] != OTHER_VENUE)].set_index("instrument")

    def _moves(self, topic: str, percent: float) -> Floats:
        """Daily log returns with fat tails and that calm volatility."""
        return generator(topic).standard_t(5, HISTORY_DAYS) * np.sqrt(3 / 5) * percent / 100 * self.stress

    def _history(self, code: str, turnover: float, activity: float = 1, venue: str = "KASE") -> pd.DataFrame:
        random, close = generator(f"{code} on {venue}"), self.closes[code].to_numpy()
        reach = (
            np.abs(random.normal(0, 0.0015 if code in CURRENCIES else 0.005, (2, HISTORY_DAYS))) * self.stress
        )
        money = turnover * 1e6 * random.lognormal(-0.1, 0.45, HISTORY_DAYS) * np.sqrt(self.stress)
        rows = {
            "date": self.days,
            "instrument": code,
            "venue": venue,
            "price": close,
            "high": (close * (1 + reach[0])).round(places(code)),
            "low": (close * (1 - reach[1])).round(places(code)),
            "quantity": np.ceil(money / close),
        }
        return pd.DataFrame(rows)[random.random(HISTORY_DAYS) < activity]


def places(code: str) -> int:
    """The decimal places of an instrument's prices."""
    return 4 if code[:3] in ("RUB", "CNY") else 2
