"""An instrument's margin rate, and any odd-looking figure, in words."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from math import isclose, isnan
from typing import Any

import pandas as pd

from core.i18n import Message, msg
from core.numbers import plain, round_half_up
from marketdata.formulas.calendar import TradingCalendar
from public.why.queries import public_inputs_of
from public.workings.inputs import MARGIN, PublicInputs
from riskparams.catalogue import Market
from riskparams.daily.results import Figures
from riskparams.formulas.default_rates import dividend_days
from riskparams.formulas.stock.inputs import Rules

FULL_COVER = 100
FIELDS_READ = ("run", "instrument", "revision", "price", "margin_rate", "min_margin_rate", "default_rate")


def sentences(days: Sequence[Figures]) -> list[Message]:
    """`days` are the instrument's published figures in force, newest first."""
    today = days[0]
    given = public_inputs_of(today.run, today.instrument.code)
    if given is None or today.instrument.code not in given.codes or today.margin_rate is None:
        return []
    return [*_margin(days, _own(given, today)), *_dividend(today, given)]


def _own(given: PublicInputs | None, day: Figures) -> dict[str, Any]:
    if given is None or day.instrument.code not in given.codes:
        return {}
    at = given.codes.index(day.instrument.code)
    return {name: values[..., at][()] for name, values in given.columns.items()}


def _read(day: Figures) -> dict[str, Any]:
    return _own(public_inputs_of(day.run, day.instrument.code), day)


def _step(own: Mapping[str, Any], name: str) -> float:
    return float(own.get(f"{MARGIN}.{name}", "nan"))


def _margin(days: Sequence[Figures], own: Mapping[str, Any]) -> Iterator[Message]:
    today, rate = days[0], days[0].margin_rate
    if own.get("security.rules") == Rules.CERTIFICATE:
        yield msg("A clearing certificate's rates are 0.")
    elif not own.get("security.t_plus", True):
        yield msg(
            "The margin rate is 100%% because %(code)s is outside the T+ list, so deals in it are covered "
            "in full.",
            code=today.instrument.code,
        )
    elif today.revision:
        yield msg(
            "The margin rate is %(rate)s%%, raised by intraday shifts from %(before)s%%.",
            rate=rate,
            before=today.min_margin_rate,
        )
    else:
        sentence, names_the_move = _last_change(days)
        yield sentence
        if rate == today.min_margin_rate == FULL_COVER:
            yield msg("No minimum is approved yet, or the Committee requires full cover.")
        elif rate == today.min_margin_rate:
            yield msg("That is the approved minimum.")
        elif not names_the_move:
            yield from _last_rise(days, own)


def _last_change(days: Sequence[Figures]) -> tuple[Message, bool]:
    """The sentence, and whether it gives the market's moves as the cause. A shift lasts only for its day."""
    rates = [day.min_margin_rate if day.revision else day.margin_rate for day in days]
    for at, (rate, before) in enumerate(pairwise(rates)):
        if rate is not None and before is not None and rate != before:
            cause, is_market = _cause(days[at:], rose=rate > before)
            facts = {"rate": rate, "before": before, "cause": cause}
            if rate > before:
                return msg(
                    "The margin rate is %(rate)s%%, up from %(before)s%%, %(cause)s.", **facts
                ), is_market
            return msg(
                "The margin rate is %(rate)s%%, down from %(before)s%%, %(cause)s.", **facts
            ), is_market
    since = days[-1].run.applies_on
    return msg("The margin rate is %(rate)s%%, and has been since %(day)s.", rate=rates[0], day=since), False


def _cause(days: Sequence[Figures], *, rose: bool) -> tuple[Message, bool]:
    """Of what moved the same way as the rate: a minimum that binds, the preliminary rate, or the calendar."""
    day, earlier, own, sign = days[0], days[1], _read(days[0]), 1 if rose else -1
    higher, facts = day if rose else earlier, {"day": day.run.applies_on}
    moved = sign * (_step(own, "preliminary") - _step(own, "preliminary_before")) > 0
    closed = sign * (_step(own, "days_ahead") - _step(_read(earlier), "days_ahead")) > 0
    if day.min_margin_rate != earlier.min_margin_rate and (
        higher.margin_rate == higher.min_margin_rate or not (moved or closed)
    ):
        return msg("because its minimum changed on %(day)s", **facts), False
    if rose and moved:
        return _move(days, own), True
    if rose and closed:
        return msg("as of %(day)s, because days without trading lie ahead", **facts), False
    if closed:
        return msg("as of %(day)s, with fewer days without trading ahead", **facts), False
    if moved:
        return msg("as of %(day)s, as the market has been calmer", **facts), True
    return msg("because its parameters or its standing changed on %(day)s", **facts), False


def _last_rise(days: Sequence[Figures], own: Mapping[str, Any]) -> Iterator[Message]:
    """What set the preliminary rate, where a weekend or a decision has moved the margin rate since."""
    waited = _step(own, "days_unchanged")
    if not isnan(waited) and waited < len(days):
        then = _read(days[int(waited)])
        if _step(then, "preliminary") > _step(then, "preliminary_before"):
            yield msg("It was last raised for volatility %(cause)s.", cause=_move(days[int(waited) :], then))


def _move(days: Sequence[Figures], own: Mapping[str, Any]) -> Message:
    """A move of the price is named only if published prices give the deviation that the run used."""
    day, deviation = days[0].run.as_of, _step(own, "deviation")
    if not isnan(_step(own, "duration")):
        return msg("after its yield or its curve moved on %(day)s", day=day)
    facts = {"size": Decimal(plain(round_half_up(100 * deviation, 1))), "day": day}
    for lag, earlier in enumerate(days[1:3], 1):
        move = float(days[0].price / earlier.price - 1) if days[0].price and earlier.price else 0
        if move and isclose(abs(move), deviation, rel_tol=1e-4):
            return {
                (1, True): msg("after a rise of %(size)s%% on %(day)s", **facts),
                (1, False): msg("after a fall of %(size)s%% on %(day)s", **facts),
                (2, True): msg("after a rise of %(size)s%% in the two days to %(day)s", **facts),
                (2, False): msg("after a fall of %(size)s%% in the two days to %(day)s", **facts),
            }[lag, move > 0]
    return msg("after a move of %(size)s%% on %(day)s", **facts)


def _dividend(today: Figures, given: PublicInputs) -> Iterator[Message]:
    if today.run.market != Market.STOCK or today.default_rate is None or today.default_rate >= 0:
        return
    calendar = TradingCalendar.from_json(given.market["trading_days"])
    for code, record_day, amount, currency in given.market["dividends"]:
        if (
            code == today.instrument.code
            and dividend_days(pd.to_datetime([record_day]), today.run.applies_on, calendar)[0][0]
        ):
            yield msg(
                "The default rate is %(rate)s%% a year because a dividend of %(amount)s %(currency)s has its "
                "record day on %(day)s. Whoever fails to deliver the shares over that night makes up the "
                "dividend through this rate.",
                rate=today.default_rate,
                amount=plain(Decimal(str(amount))),
                currency=currency,
                day=record_day,
            )
