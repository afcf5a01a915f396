"""Cross pairs, swaps, futures, and a mistaken deal that the Indices Committee excludes from a fixing."""

from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd
from django.utils.translation import pgettext

from committee.fixings.services import propose_exclusion
from core import clock
from core.clock import at
from kaserisk_site.demo.scenes.market import OVERNIGHT_RATES
from kaserisk_site.demo.stage import Demo, scene
from kaserisk_site.demo.timeline import Timeline
from kaserisk_site.demo.voting import pass_proposal
from kaserisk_site.demo.world import INDEX, SHARES, World, generator
from marketdata.instruments.models import Kind
from riskparams.fixings.services import refix
from valuation.formulas.swaps import SHORT_TENORS, SWAP_TENORS, swap_instrument

PAIRS = {"EURUSD": "Euro against the dollar", "USDCNY": "Dollar against the yuan"}
CONTRACTS = {"ALTAIR": (100, 0.01), "SIRIUS": (10, 0.1), INDEX: (1, 0.1), "USD": (1000, 0.01)}
"""Each underlying's lot and tick."""
SWAP_DAYS = 330
MISTAKEN_DEAL, MISTAKEN_DAY = "190001", -3


@scene(lambda timeline: timeline.opening, order=14)
def contracts(demo: Demo) -> None:
    pairs = [
        {"instrument": code, "kind": Kind.CROSS_PAIR.value, "currency": code[3:], "name": name}
        for code, name in PAIRS.items()
    ]
    demo.load("instruments", pd.DataFrame(pairs), "cross-pairs")
    futures = [
        {
            "instrument": f"{code}-{day.month}.{day:%y}",
            "underlying": code,
            "last_trading_day": day,
            "lot_size": lot,
            "tick": tick,
            "tick_value": round(lot * tick, 2),
        }
        for code, (lot, tick) in CONTRACTS.items()
        for day in _expiries(demo.timeline)
    ]
    demo.load("futures", pd.DataFrame(futures))
    held = [
        {"instrument": share.code, "shares": round(4e11 / share.price), "free_float": 20 + 5 * (rank % 4)}
        for rank, share in enumerate(SHARES[:8])
    ]
    index = pd.DataFrame(held).assign(index=INDEX, effective_from=demo.timeline.days[0])
    demo.load("constituents", index.assign(cap_factor=[0.8] + [1] * 7))


@scene(lambda timeline: [at(timeline.review_days[-1], 17, 30), at(timeline.recent_days[0], 9)], order=24)
def past_swap_rates(demo: Demo) -> None:
    demo.deliver("swap-rates", _swap_rates(demo.world).reset_index())


@scene(lambda timeline: [at(day, 17, 30) for day in timeline.recent_days], order=24)
def swaps_and_fixings(demo: Demo) -> None:
    """The dollar swaps daily and the euro only at first, so the fallbacks show."""
    day, recent = clock.today(), demo.timeline.recent_days
    rates = _swap_rates(demo.world).xs(day).to_dict()
    deals = [
        {
            "number": 180_000 + minute,
            "time": f"{day} 11:{minute}",
            "instrument": swap_instrument(code, tenor),
            "price": round(rates[str(tenor)][code] + offset, 2),
            "quantity": 5_000_000,
        }
        for code in (("USD", "EUR") if day in recent[:-1] else ("USD",))
        for tenor in SHORT_TENORS
        for minute, offset in ((10, -0.03), (40, 0.03))
    ]
    if day == recent[MISTAKEN_DAY]:
        price = round(demo.world.closes["USD"][day] + 10, 2)
        mistake = {
            "number": MISTAKEN_DEAL,
            "time": f"{day} 10:47",
            "instrument": "USDKZT_TOM",
            "price": price,
        }
        deals.append(mistake | {"quantity": 3_000_000})
    demo.load("deals", pd.DataFrame(deals), "swap-deals")
    refix(demo.staff, day)


@scene(lambda timeline: at(timeline.recent_days[MISTAKEN_DAY + 1], 10))
def excluded_deal(demo: Demo) -> None:
    day = demo.timeline.recent_days[MISTAKEN_DAY]
    reason = pgettext(
        "demo", "Both parties confirm a typing error of ten tenge, and the deal was not settled."
    )
    pass_proposal(demo, propose_exclusion(demo.staff, day, [MISTAKEN_DEAL], reason=reason))


def _expiries(timeline: Timeline) -> list[date]:
    """The middle of the last month of the next two quarters that leave a fortnight of trading."""
    years = (timeline.today.year, timeline.today.year + 1)
    days = (timeline.calendar.on_or_after(date(year, month, 15)) for year in years for month in (3, 6, 9, 12))
    return [day for day in days if (day - timeline.today).days > 14][:2]


@lru_cache(maxsize=1)
def _swap_rates(market: World) -> pd.DataFrame:
    """By day and currency, a column for each key tenor: the tenge's rate less the currency's."""
    days, random = market.days[-SWAP_DAYS:], generator("swaps")
    tenge = market.base_rate.ewm(span=20).mean().to_numpy()[-SWAP_DAYS:, None] - 0.5
    calm = 0.1 / np.sqrt(SWAP_TENORS) + 0.03
    noise, slope = calm * market.stress[-SWAP_DAYS:, None], 0.002 * np.array(SWAP_TENORS)
    curves = {
        code: pd.DataFrame(random.normal(tenge - level - slope, noise), days, list(map(str, SWAP_TENORS)))
        for code, level in OVERNIGHT_RATES.items()
    }
    return pd.concat(curves, names=["instrument", "date"]).swaplevel().sort_index().round(2)
