"""The review's section for futures' concentration limits, which follow their underlyings'. RM 10.7-8."""

from collections.abc import Iterator

import numpy as np

from core.editions import RunInputs
from core.explain import Shown, Trace
from core.i18n import msg
from marketdata.instruments.models import Kind
from riskparams.catalogue import Market
from riskparams.formulas.futures import index_limit
from riskparams.formulas.volatility import Fundamentals
from riskparams.futures.queries import constituent_frame
from riskparams.register.queries import snapshot
from riskparams.reviews.history import reviewed_instruments
from riskparams.reviews.sections import Item, Scope, Section, as_units
from riskparams.reviews.workbook import Book, rounded_up

NAME = "concentration_limit"


class LimitInputs(RunInputs):
    parts: dict[str, list[tuple[str, float, float]]]
    """By underlying: each constituent's code, approved limit and cap factor."""
    subjects: list[str]


def gather(scope: Scope) -> LimitInputs:
    """For each underlying, the limits that make up its own, as approved for the review's first day."""
    stock, fx = (snapshot(market, scope.applies_on) for market in (Market.STOCK, Market.FX))
    held, parts = constituent_frame(scope.applies_on), {}
    for code, kind in reviewed_instruments(scope.market, scope.applies_on)[["instrument", "kind"]].to_numpy():
        factors = held[held["index"] == code][["instrument", "cap_factor"]].to_numpy()
        approved = fx if kind == Kind.CURRENCY else stock
        parts[code] = [
            (each, approved.number(NAME, instrument=each), float(factor))
            for each, factor in (factors if kind == Kind.INDEX else [(code, 1)])
        ]
    return {"parts": parts, "subjects": [_subject(code) for code in parts]}


def calculate(inputs: LimitInputs, fundamentals: Fundamentals, trace: Trace) -> Iterator[Item]:
    for code, parts in inputs["parts"].items():
        own = trace.among([_subject(code)])
        own.heading(msg("Concentration limit"))
        own.listing(
            msg("Limits approved for the stock and FX markets"),
            (
                (msg("Instrument"), Shown.TEXT),
                (msg("Concentration limit"), Shown.NUMBER),
                (msg("Cap factor"), Shown.NUMBER),
            ),
            parts,
        )
        limit = index_limit([part[1] for part in parts], [part[2] for part in parts]) if parts else np.nan
        own.step(
            msg("Concentration limit"), limit, formula="up(Σ L_conc · cap factor, 1)", article="RM 10.7-8"
        )
        flags = [] if parts else [msg("%(code)s has no constituents. Import them.", code=code)]
        if unapproved := [each for each, approved, _ in parts if np.isnan(approved)]:
            flags.append(
                msg(
                    "No concentration limit is approved for %(codes)s. Publish that market's review and "
                    "calculate again, or give an expert value.",
                    codes=", ".join(unapproved),
                )
            )
        yield Item(NAME, as_units(limit), code, flags=flags, subject=_subject(code))


def write_limit(book: Book, inputs: LimitInputs, fundamentals: Fundamentals, subject: str) -> None:
    """The same sum as Excel formulas."""
    parts = next(parts for code, parts in inputs["parts"].items() if _subject(code) == subject)
    products = [
        book.given(
            f"limit_{at}", msg("Concentration limit of %(code)s", code=code), np.nan_to_num(limit).item()
        )
        + "*"
        + book.given(f"factor_{at}", msg("Cap factor of %(code)s", code=code), factor)
        for at, (code, limit, factor) in enumerate(parts, 1)
    ]
    known = parts and not any(np.isnan(limit) for _, limit, _ in parts)
    book.result(NAME, rounded_up("+".join(products)) if known else '""')


def _subject(code: str) -> str:
    return f"{code} L_conc"


LIMITS = Section("futures_limits", (Market.DERIVATIVES,), gather, calculate, write_limit)
