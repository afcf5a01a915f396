"""A day calculated in parts is, byte for byte, the day calculated whole."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from audit.runs.bundles import decode, encode
from core.explain import Trace
from riskparams.formulas.stock import parts
from riskparams.formulas.stock.day import calculate
from tests.riskparams.formulas.stock_inputs import BOND, CALENDAR, CODES, DOLLAR, MONDAY, inputs, repos
from valuation.formulas.bonds import BondBook
from valuation.formulas.curves import Curve, CurveBook

SIZE, DAYS = 24, CALENDAR.last_days(MONDAY, 12)


def market(seed):
    """Every kind of instrument, some faulty. Half resume from Friday's state, and the rest are new."""
    random, usual = np.random.default_rng(seed), inputs()
    kinds = random.choice(CODES, SIZE, p=[0.45, 0.1, 0.4, 0.05])
    codes = np.array([f"I{number:02}" for number in range(SIZE)])
    securities = usual["securities"].loc[kinds].set_axis(codes.tolist())
    is_bond, traded = kinds == "BOND", np.isin(kinds, ["ALFA", "BOND"])
    securities["currency"] = np.where(is_bond, random.choice(["KZT", "USD", "EUR"], SIZE), "KZT")
    securities.loc[random.random(SIZE) < 0.1, ["price", "tenge_price"]] = np.nan
    bonds = [
        replace(BOND, code=code, currency=currency, maturity=date(int(random.integers(2026, 2050)), 5, 17))
        for code, currency in securities.loc[is_bond, "currency"].items()
    ]
    curves = CurveBook.of(
        Curve(currency, day, random.uniform(0.05, 0.15), 0, 0, 1)
        for currency in ("KZT", "USD")
        for day in DAYS.tolist()
    )
    parameters = {
        name: np.repeat(value[..., :1], SIZE, axis=-1) if np.ndim(value) else value
        for name, value in usual["parameters"].items()
    }
    parameters["min_margin_rate"] = np.where(random.random(SIZE) < 0.7, np.nan, 0.02)
    parameters["min_rate_rise"][:, random.random(SIZE) < 0.3] = np.nan
    prices = 100 * np.exp(np.cumsum(random.normal(0, 0.02, (len(DAYS), SIZE)), axis=0))
    old = traded & (random.random(SIZE) < 0.5)

    def history(days, which, resumes=False):
        own = prices[days][:, which]
        return {"codes": codes[which].tolist(), "days": DAYS[days], "prices": own, "resumes": resumes}

    today = inputs(
        securities=securities,
        bonds={**BondBook.of(bonds).to_bundle(), **curves.to_bundle(), "tenors": [1.0, 5.0]},
        currencies=DOLLAR,
        members={
            code: random.choice(codes[traded], 3).tolist() for code in codes[kinds == "BASKET"].tolist()
        },
        repos=repos(*((code, "KZT", 7, random.uniform(0.05, 0.1), 1e6) for code in codes[:3].tolist())),
        dividends=pd.DataFrame(
            {
                "instrument": codes[kinds == "ALFA"][:2],
                "record_date": pd.Timestamp(2025, 6, 17),
                "amount": 10.0,
                "currency": ["KZT", "GBP"],
            }
        ),
    ) | {"parameters": parameters}
    friday = today | {"date": DAYS[-2].item(), "histories": [history(slice(-1), old)]}
    state = calculate(friday)["state"]
    state["curves"] = {currency: {1.0: 0.003, 5.0: 0.004} for currency in state["curves"]}
    histories = [history(slice(-3, None), old, resumes=True), history(slice(None), traded & ~old)]
    return passed(today | {"state": state, "histories": histories})


def passed(bundle):
    """As another worker gets it."""
    return decode(encode(bundle))


@pytest.mark.parametrize("seed", range(8))
def test_the_parts_merge_into_the_bytes_of_the_whole(seed, monkeypatch):
    monkeypatch.setattr(parts, "SMALLEST_PART", 1)
    whole = market(seed)
    pieces = parts.split(whole, 3 if seed else SIZE)
    assert len(pieces) > 1
    assert sorted(code for piece in pieces for code in piece["securities"].index) == list(
        whole["securities"].index
    )
    merged = parts.merge([passed(calculate(passed(piece))) for piece in pieces])
    assert encode(merged) == encode(calculate(whole))


def test_every_part_keeps_the_edition_of_the_whole(monkeypatch):
    monkeypatch.setattr(parts, "SMALLEST_PART", 1)
    whole = market(0) | {"edition": 1}
    assert {piece["edition"] for piece in [*parts.split(whole, 3), parts.narrow(whole, "I01")]} == {1}


def test_a_small_market_is_not_split():
    assert len(parts.split(market(0), 4)) == 1


def test_an_explanation_from_its_own_instruments_alone_is_the_same():
    whole = market(1)
    examples = whole["securities"].drop_duplicates("rules", keep="last").index
    for subject in ["KZT", "USD", *examples, *(f"{code}:7" for code in examples)]:
        own, full, narrowed = Trace(subject), Trace(subject), parts.narrow(whole, subject)
        calculate(narrowed, own), calculate(whole, full)
        assert len(narrowed["securities"]) <= 4
        assert repr(own.entries) == repr(full.entries)
