"""Instruments, three years of prices, and the reference series."""

from functools import lru_cache

import numpy as np
import pandas as pd

from kaserisk_site.demo import world
from kaserisk_site.demo.stage import Demo, scene
from kaserisk_site.demo.world import CURRENCIES, SHARES, World, generator
from marketdata.instruments.models import FX_TERMS

CURRENCY_NAMES = {"USD": "US dollar", "EUR": "Euro", "RUB": "Russian rouble", "CNY": "Chinese yuan"}
OVERNIGHT_RATES = {"USD": 4.6, "EUR": 2.9, "RUB": 17.0, "CNY": 1.7}


@scene(lambda timeline: timeline.opening, order=10)
def instruments(demo: Demo) -> None:
    days = demo.timeline.days
    rows: list[dict[str, object]] = [
        {
            "instrument": share.code,
            "kind": share.kind,
            "name": f"{_issuer(share.code).title()} {share.business}",
            "issuer": _issuer(share.code),
            "t_plus": "no" if share.code == "POLLUX" else "yes",
            **(
                {"listed_on": days[world.NEW_LISTING], "initiator_price": 2400}
                if share.code == "NOVA"
                else {}
            ),
        }
        for share in SHARES
    ]
    rows.append({"instrument": world.INDEX, "kind": "index", "name": "Stars index"})
    for code in CURRENCIES:
        rows.append({"instrument": code, "kind": "currency", "name": CURRENCY_NAMES[code]})
        rows += [{"instrument": f"{code}KZT_{term}", "kind": "fx_spot"} for term in FX_TERMS]
        rows += [{"instrument": f"{code}KZT_0_00{term}", "kind": "fx_swap"} for term in (1, 2)]
    demo.load("instruments", pd.DataFrame(rows).assign(currency="KZT"))

    issuers = [
        {"issuer": share.code, "name": f"{share.code.title()} {share.business}", "risk_class": 1 + rank // 9}
        for rank, share in enumerate(SHARES)
        if _issuer(share.code) == share.code
    ]
    demo.load("issuers", pd.DataFrame(issuers))
    leaving = {"instrument": "CASTOR", "effective_from": days[world.LEAVES_T_PLUS], "t_plus": "no"}
    demo.load("t-plus", pd.DataFrame([leaving]))


@scene(lambda timeline: timeline.deliveries, order=20)
def prices(demo: Demo) -> None:
    split = {"instrument": "VEGA", "date": demo.timeline.days[world.SPLIT], "ratio": 10}
    demo.deliver("splits", pd.DataFrame([split]))
    demo.deliver("prices", demo.world.prices)
    demo.deliver("reference", _reference(demo.world), by="known_on")


def _issuer(code: str) -> str:
    return code.removesuffix("r")


@lru_cache(maxsize=1)
def _reference(market: World) -> pd.DataFrame:
    days, random = pd.Index(market.days), generator("reference")
    dates = pd.DatetimeIndex(days)

    def series(name: str, values: pd.Series, currency: str = "KZT") -> pd.DataFrame:
        columns = {"series": name, "currency": currency, "value": values.to_numpy()}
        return pd.DataFrame({"date": values.index, "known_on": values.index, **columns})

    def wandering(level: float, step: float) -> pd.Series:
        return pd.Series(level + random.normal(0, step, len(days)).cumsum(), days).round(2)

    accrual = 1 + market.tonia.shift(1) / 100 * dates.to_series(index=days).diff().dt.days / 365
    years = pd.Series(np.arange(dates.year.nunique()), days[~dates.year.duplicated()])
    following = market.timeline.calendar.shifted(dates, 1).tolist()
    return pd.concat(
        [
            series("base_rate", market.base_rate[market.base_rate.diff() != 0]),
            series("overnight", market.tonia),
            series("tci", accrual.fillna(1.25).cumprod().round(8)),
            series("note_yield", (market.base_rate - 0.4 + wandering(0, 0.01)).round(2).iloc[::5]),
            series("inflation", wandering(9.5, 0.04)[~dates.to_period("M").duplicated()]),
            series("mci", 3500 + 240 * years),
            *(series("overnight", wandering(level, 0.012), code) for code, level in OVERNIGHT_RATES.items()),
            # The National Bank sets the next trading day's rate from today's trading.
            *(
                series("official_rate", market.closes[code], code).assign(date=following)
                for code in CURRENCIES
            ),
        ],
        ignore_index=True,
    )
