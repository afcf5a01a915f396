"""The collateral that positions call for, in tenge. It is an estimate: the ranges and limits are the
methodology's (RM 11, 19, 21, 28, 46, 49), but the netting is ours, since the Clearing Rules set the real one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from core.explain import SILENT, Shown, Trace
from core.i18n import Labelled, msg
from core.numbers import Bools, Days, Floats, Ints
from riskparams.formulas.collateral.units import UnitRisks
from valuation.formulas.rounding import round_prices
from valuation.formulas.tenors import DAYS_IN_YEAR

AMOUNTS = ["market_risk", "concentration", "interest_risk", "total"]
QUANTITY_PLACES = 6


class Gap(Labelled):
    """What an instrument lacks."""

    FIGURES = "figures", msg("It has no figures, so it is left out of the total.")
    INTEREST = (
        "interest",
        msg("It has no interest-risk range, so its interest risk is left out of the total."),
    )
    LIMIT = "limit", msg("It has no concentration limit, so all of it is taken at level 1.")


@dataclass(frozen=True)
class Book:
    """Rows of positions. `participant` and `instrument` are places in `participants` and `codes`."""

    participants: Sequence[str]
    codes: Sequence[str]
    participant: Ints
    instrument: Ints
    quantity: Floats
    """Positive when long."""
    settles_on: Days
    """NaT for the day of applying."""

    @classmethod
    def of(cls, rows: pd.DataFrame) -> Book:
        """From the columns `instrument`, `quantity`, `settles_on` and perhaps `participant`."""
        owners = rows["participant"] if "participant" in rows else pd.Series("", rows.index)
        (participant, names), (instrument, codes) = pd.factorize(owners), pd.factorize(rows["instrument"])
        days = pd.to_datetime(rows["settles_on"]).to_numpy("datetime64[D]")
        return cls(list(names), list(codes), participant, instrument, rows["quantity"].to_numpy(float), days)

    def only(self, chosen: Bools) -> Book:
        """Some of the rows, with the same places."""
        names = ("participant", "instrument", "quantity", "settles_on")
        rows: dict[str, Any] = {name: getattr(self, name)[chosen] for name in names}
        return replace(self, **rows)


def estimate(book: Book, risks: UnitRisks, trace: Trace = SILENT) -> pd.DataFrame:
    """A row for each holding: a participant's net quantity `Q` of an instrument, over all settlement days.

    market risk   = min(|Q|, L) d1 + max(|Q| - L, 0) d2
    interest risk = the sum over settlement days of |that day's net quantity| * its distance

    `concentration` is the part of the market risk that is due to d2 exceeding d1, and `exposure` the signed
    value. A `gap` names what is missing; without figures, the amounts are NaN. To explain a holding, pass a
    book of one participant and a trace of the instrument's code.
    """
    keys, holding = np.unique(book.participant * len(book.codes) + book.instrument, return_inverse=True)
    participant, instrument = np.divmod(keys, max(len(book.codes), 1))
    trace = trace.among(book.codes[at] for at in instrument)
    quantity = trace.step(msg("Net quantity"), _net(holding, book.quantity), symbol="Q")
    market, concentration = _market_risk(participant, instrument, quantity, risks, trace)
    interest, unrated = _interest_risk(book, holding, instrument, quantity, risks, trace)
    priced = ~np.isnan(market)
    market, concentration, interest = (
        np.where(priced, round_prices(np.nan_to_num(each), 2), np.nan)
        for each in (market, concentration, interest)
    )
    total = trace.step(msg("Estimated collateral"), (market + interest).round(2))
    # Where the whole value is covered, neither a limit nor a rate can add to the risk.
    partly_covered = risks.column("margin_rate")[instrument] < 1
    gaps = [~priced, unrated & partly_covered, np.isnan(risks.column("limit"))[instrument] & partly_covered]
    return pd.DataFrame(
        {
            "participant": participant,
            "instrument": instrument,
            "quantity": quantity,
            "exposure": quantity * risks.column("exposure")[instrument],
            **dict(zip(AMOUNTS, (market, concentration, interest, total), strict=True)),
            "gap": pd.Categorical.from_codes(
                np.select(gaps, range(3), -1), pd.Index([each.value for each in Gap])
            ),
        }
    )


def _net(group: Ints, quantity: Floats) -> Floats:
    return np.bincount(group, quantity).astype(float).round(QUANTITY_PLACES)


def _market_risk(
    participant: Ints, instrument: Ints, quantity: Floats, risks: UnitRisks, trace: Trace
) -> tuple[Floats, Floats]:
    """The market risk, and the part of it that concentration causes. RM 11, 21, 46."""

    def own(name: str) -> Floats:
        return risks.column(name)[instrument]

    size, is_long, is_future = np.abs(quantity), quantity > 0, ~np.isnan(own("term"))
    price = trace.step(msg("Price used for risk"), own("price"), symbol="P")
    scale = own("scale")
    if trace and trace.pick(scale) != 1:
        trace.step(msg("Tenge for one unit of the price"), scale, symbol="k")
    trace.verdict(msg("Its rate is 100 percent, so it is fully covered."), when=own("margin_rate") >= 1)
    distances = []
    for level, label in (
        (1, msg("Distance to the bound of level 1")),
        (2, msg("Distance to the bound of level 2")),
    ):
        low = np.where(is_future, own(f"low_{level}"), np.maximum(own(f"low_{level}"), 0))
        distance = np.maximum(np.where(is_long, price - low, own(f"high_{level}") - price), 0) * scale
        formula = "P − low" if trace and trace.pick(is_long) else "high − P"
        formula = f"({formula}) · k" if trace and trace.pick(scale) != 1 else formula
        distances.append(
            trace.step(label, distance, symbol=f"d{level}", formula=formula, article="RM 11, 21, 46")
        )

    limit = trace.step(msg("Concentration limit"), own("limit"), symbol="L", article="RM 10, 19, 44")
    gross = size * own("lot")
    if is_future.any():
        driver = pd.factorize(risks.table["driver"])[0][instrument]
        pool = np.unique((participant * len(risks.table) + driver)[is_future], return_inverse=True)[1]
        gross[is_future] = np.bincount(pool, gross[is_future])[pool]
    if trace and trace.pick(is_future):
        trace.step(msg("Units of the underlying in all of its contracts, long and short"), gross, symbol="G")
    share = np.divide(gross - limit, gross, out=np.zeros(len(size)), where=gross > limit)
    formula = "|Q| · max(G − L, 0) / G" if trace and trace.pick(is_future) else "max(|Q| − L, 0)"
    above = trace.step(msg("Quantity above the limit"), size * share, symbol="A", formula=formula)
    risk = (size - above) * distances[0] + above * distances[1]
    trace.step(msg("Market risk"), risk, formula="(|Q| − A) · d1 + A · d2")
    return risk, above * (distances[1] - distances[0])


def _interest_risk(
    book: Book, holding: Ints, instrument: Ints, quantity: Floats, risks: UnitRisks, trace: Trace
) -> tuple[Floats, Bools]:
    """The interest risk of each holding, and whether it lacks a rate for some day. RM 11, 28, 49."""
    term, applies_on = risks.column("term"), risks.column("applies_on")
    ahead = book.settles_on.astype(np.int64) - applies_on[book.instrument]  # NaT is the least of integers
    later = (ahead > 0) & np.isnan(term)[book.instrument]
    span = int(ahead[later].max(initial=0)) + 1
    keys, leg = np.unique(holding[later] * span + ahead[later].astype(np.int64), return_inverse=True)
    (owner, days), net = np.divmod(keys, span), _net(leg, book.quantity[later])
    rate = risks.rate_risks(days, instrument[owner], net > 0)
    distance = rate * days / DAYS_IN_YEAR * risks.column("exposure")[instrument[owner]]
    if trace and (own := owner == trace.position).any():
        trace.listing(
            msg("Interest risk by settlement day"),
            [
                (msg("Days"), Shown.NUMBER),
                (msg("Net quantity"), Shown.NUMBER),
                (msg("Risk of a fall if long, of a rise if short"), Shown.PERCENT),
                (msg("Distance from the centre to the bound"), Shown.NUMBER),
            ],
            zip(*(each[own].tolist() for each in (days, net, rate, distance)), strict=True),
        )
    risk = np.bincount(owner, np.nan_to_num(np.abs(net) * distance), len(instrument)).astype(float)
    unrated = np.bincount(owner, np.isnan(rate) & (net != 0), len(instrument)) > 0

    value, rate_risk = np.abs(risks.column("price")) * risks.column("scale"), risks.column("rate_risk")
    of_future = (value * np.expm1(rate_risk * term / DAYS_IN_YEAR))[instrument]
    formula, article = "Σ |q| · rate · days / 365 · P", "RM 28, 49"
    if trace and not np.isnan(trace.pick(of_future)):
        trace.step(
            msg("Interest-rate risk at the contract's term"),
            rate_risk[instrument],
            symbol="U",
            shown=Shown.PERCENT,
        )
        trace.step(msg("Days to the last trading day"), term[instrument], symbol="t")
        formula, article = "|Q| · P · k · (exp(U · t / 365) − 1)", "RM 11"
    risk = risk + np.nan_to_num(np.abs(quantity) * of_future)
    return trace.step(msg("Interest risk"), risk, formula=formula, article=article), unrated
