"""Reading everything that the stock market's day needs, in a fixed number of queries."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import cast

import numpy as np
import pandas as pd
from django.conf import settings

from audit.runs.services import results_of
from core.i18n import Message, msg
from core.numbers import Floats
from marketdata.formulas.calendar import as_days
from marketdata.instruments.models import STOCK_MARKET, TENGE, Kind
from marketdata.instruments.queries import instrument_frame
from marketdata.instruments.renaming import as_named_now
from marketdata.reading.problems import listed
from marketdata.reference.models import Reference
from marketdata.reference.queries import value_on
from marketdata.trading.models import RepoMode
from marketdata.trading.queries import repo_deals
from riskparams.baskets.queries import members
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day
from riskparams.daily.queries import previous_run
from riskparams.dividends.queries import dividend_rows, in_units_of
from riskparams.formulas.stock.inputs import (
    SETTLEMENT_TERMS,
    CleanBonds,
    Currency,
    History,
    Rules,
    StockInputs,
    StockState,
)
from riskparams.stock.parameters import read_parameters
from riskparams.stock.past_repos import past_repos
from riskparams.stock.runs import STOCK_DAY
from riskparams.stock.series import series_starts, started_again, unseen_histories
from valuation.actions.queries import actions
from valuation.bonds.models import BondTerms
from valuation.bonds.queries import bond_book
from valuation.curves.queries import curve_book, curves_in_force
from valuation.formulas.actions import between
from valuation.formulas.repo import RepoSample
from valuation.formulas.rounding import price_places
from valuation.formulas.swaps import DOLLAR
from valuation.prices.queries import day_prices
from valuation.rates.queries import central_rates, indicative_repo_rates, official_rates
from valuation.swaps.queries import swap_curves

DIVIDEND_WINDOW = timedelta(days=30)  # longer than two trading days and any closure after them


def gather(day: Day) -> tuple[StockInputs | None, list[Message]]:
    """The run's inputs, or None if nothing will trade on the next day, and what is missing from them."""
    securities, missing = _securities(day)
    if securities.empty:
        return None, missing
    previous = previous_run(Market.STOCK, day.date)
    state = as_named_now(results_of(STOCK_DAY, previous)["state"]) if previous else StockState()
    if previous and previous.as_of != day.calendar.previous(day.date):
        missing.append(
            msg(
                "The last run was for %(day)s. Margins are carried through the days between.",
                day=previous.as_of,
            )
        )
    securities["since"] = series_starts(securities, state, day.date)
    values = day.snapshot(Market.STOCK)
    securities["start"] = as_days(
        [values.value("series_start", instrument=code) for code in securities.index]
    )
    securities["preliminary"] = values.array("preliminary_rate", securities.index)
    histories = unseen_histories(
        securities,
        state,
        seen_until=previous.as_of if previous else None,
        day=day.date,
        calendar=day.calendar,
        with_curves=curves_in_force(day.date).keys(),
        history_days=int(values.number("history_days")),
    )
    missing += [
        msg("The series of %(code)s starts again.", code=code) for code in started_again(histories, state)
    ]
    baskets = members(day.applies_on)
    inputs = StockInputs(
        date=day.date,
        trading_days=day.calendar.to_json(),
        securities=securities,
        parameters=read_parameters(values, securities),
        histories=histories,
        state=state,
        bonds=_bonds(securities, histories, day.date),
        indicative={
            str(sample): rows["rate"].to_numpy()
            for sample, rows in indicative_repo_rates(day.date).groupby("sample")
        },
        repos=_repos(day.date),
        past_repos=past_repos(
            securities, state, previous.as_of if previous else None, day.date, day.calendar
        ),
        currencies=_currencies(day.date),
        members={
            code: baskets.get(code, []) for code in securities.index[securities["rules"] == Rules.BASKET]
        },
        dividends=in_units_of(
            dividend_rows(day.applies_on, day.applies_on + DIVIDEND_WINDOW), day.applies_on
        ),
        official_rates=official_rates(day.date),
        base_rate=_reference(Reference.BASE_RATE, day.date, TENGE),
        sofr=_reference(Reference.OVERNIGHT, day.date, DOLLAR),
        reviewed=False,
    )
    return inputs, [*missing, *_gaps(inputs)]


def _securities(day: Day) -> tuple[pd.DataFrame, list[Message]]:
    """What is listed and outstanding on the day of applying, with the prices of the day before."""
    known = instrument_frame(day.applies_on, STOCK_MARKET).set_index("instrument")
    redeemed = BondTerms.objects.filter(maturity__lte=day.applies_on)
    known = known.drop(list(redeemed.values_list("instrument__code", flat=True)), errors="ignore")
    prices = day_prices(day.date).reindex(known.index)
    kinds = {kind: (known["kind"] == kind).to_numpy() for kind in Kind}
    virtual = kinds[Kind.REPO_BASKET] | kinds[Kind.CERTIFICATE]
    rules = np.select(
        [kinds[Kind.REPO_BASKET], kinds[Kind.CERTIFICATE], prices["in_percent"].eq(True)],
        [Rules.BASKET.value, Rules.CERTIFICATE.value, Rules.BOND.value],
        Rules.SHARE.value,
    )
    sample = np.select(
        [kinds[Kind.CERTIFICATE], kinds[Kind.BOND] | kinds[Kind.REPO_BASKET]],
        [RepoSample.CERTIFICATES.value, RepoSample.BONDS.value],
        RepoSample.SHARES.value,
    )
    places = prices["places"].astype(float).fillna(pd.Series(price_places(known["lot_size"]), known.index))
    frame = known[["currency", "t_plus"]].assign(
        rules=rules,
        sample=sample,
        group=prices["group"].fillna("").astype(str),
        price=prices["price"].mask(virtual, 1.0),
        tenge_price=prices["tenge_price"].mask(virtual, 1.0),
        places=places.astype(np.int64),
    )
    frame, missing = frame.assign(**_bond_days(frame, day)), list(_actions_noted(prices, day))
    unvalued = prices["in_percent"].isna() & ~virtual
    if unvalued.any():
        codes = listed(frame.index[unvalued].tolist(), 10)
        missing.append(
            msg(
                "These were not valued on %(day)s, so they have no figures: %(codes)s.",
                day=day.date,
                codes=codes,
            )
        )
    return frame[~unvalued], missing


def _bond_days(securities: pd.DataFrame, day: Day) -> dict[str, Floats]:
    """The days to each bond's redemption, and what a dirty-price bond pays by each later settlement day."""
    maturities = dict(BondTerms.objects.values_list("instrument__code", "maturity"))
    left = [
        (end - day.applies_on).days if (end := maturities.get(code)) else np.inf for code in securities.index
    ]
    settlements = day.calendar.shifted(day.applies_on, SETTLEMENT_TERMS).tolist()
    dirty = ((securities["rules"] == Rules.SHARE) & securities.index.isin(list(maturities))).to_numpy()
    codes = securities.index[dirty].tolist()
    coming = actions(day.applies_on, settlements[-1], codes, known_on=day.date) if codes else None
    due = {
        f"due_{term}": np.where(dirty, between(coming, securities.index, day.applies_on, settles).paid, 0.0)
        for term, settles in zip(SETTLEMENT_TERMS[1:], settlements[1:], strict=True)
    }
    return {"redeemed_in": np.array(left, dtype=float), **due}


def _actions_noted(prices: pd.DataFrame, day: Day) -> Iterator[Message]:
    for code, paid in prices.loc[(prices["ratio"].fillna(1) != 1) | (prices["paid"] > 0), "paid"].items():
        if paid:
            yield msg(
                "%(code)s makes a payment by %(day)s, so its figures are net of it.",
                code=code,
                day=day.applies_on,
            )
        else:
            yield msg(
                "%(code)s splits on %(day)s, so its figures are in the new units.",
                code=code,
                day=day.applies_on,
            )


def _bonds(securities: pd.DataFrame, histories: list[History], day: date) -> CleanBonds:
    codes = set(securities.index[securities["rules"] == Rules.BOND])
    if not codes:
        return {}
    own = [history for history in histories if not codes.isdisjoint(history["codes"])]
    first = min(history["days"][0].item() for history in own)
    curves = curve_book(first if all(history["resumes"] for history in own) else date.min, day)
    book = bond_book(day, codes, since=first)
    return cast(
        CleanBonds, {**book.to_bundle(), **curves.to_bundle(), "tenors": list(settings.CURVE_KEY_TENORS)}
    )


def _repos(day: date) -> pd.DataFrame:
    deals = repo_deals(day)
    deals = deals[(deals["mode"] == RepoMode.AUCTION) & (deals["opens_on"] == deals["date"])]
    return deals[["instrument", "currency", "amount"]].assign(
        term=(deals["closes_on"] - deals["date"]).dt.days, rate=deals["rate"] / 100
    )


def _currencies(day: date) -> dict[str, Currency]:
    curves = swap_curves(day)
    return {
        code: {
            "central": central,
            "days": list(curves[code].days) if code in curves else [],
            "rates": list(curves[code].rates) if code in curves else [],
            "common": code in settings.SETTLEMENT_CURRENCIES,
        }
        for code, central in central_rates(day).items()
    }


def _reference(series: str, day: date, currency: str) -> float:
    found = value_on(series, day, currency)
    return float(found.value / 100) if found else np.nan


def _gaps(inputs: StockInputs) -> Iterator[Message]:
    if np.isnan(inputs["base_rate"]):
        yield msg("There is no base rate, so the tenge has no default rate.")
    if np.isnan(inputs["sofr"]):
        yield msg("There is no SOFR, so the dollar has no default rate.")
    used = [] if inputs["repos"] is None else inputs["repos"]["currency"].tolist()
    for code in sorted(set(settings.SETTLEMENT_CURRENCIES).union(used) - {TENGE}):
        if code not in inputs["currencies"]:
            yield msg(
                "%(currency)s has no central rate, so its corridors and repos are left out.",
                currency=code,
            )
        elif not inputs["currencies"][code]["days"]:
            yield msg(
                "%(currency)s has no swap rates, so its repos and repo corridors are left out.", currency=code
            )
