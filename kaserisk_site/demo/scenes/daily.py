"""Baskets, dividends, decisions that bear on daily figures, and the last days' end-of-day runs."""

from datetime import timedelta
from typing import Any

import pandas as pd
from django.utils.translation import pgettext

from committee.values.kinds import PARTICIPANT, REPO_RATE, SINGLE
from committee.values.services import propose_values
from core import clock
from core.clock import at
from kaserisk_site.demo.stage import Demo, scene
from kaserisk_site.demo.voting import pass_proposal
from riskparams.catalogue import Market
from riskparams.register.keys import Key

BASKETS = {
    "PLEIADES": ("Government bonds", ("TREASURYb1", "TREASURYb2", "TREASURYn1")),
    "HYADES": ("Corporate bonds", ("ALTAIRb1", "ALTAIRb2", "SIRIUSb2")),
}
DIVIDENDS = (("SPICA", 1, 0.011), ("CAPELLA", 30, 0.035), ("SIRIUS", 55, 0.04), ("ALTAIR", -100, 0.06))
"""The share, trading days from the last day to the record date, and the dividend as a part of the price."""


@scene(lambda timeline: timeline.opening, order=16)
def baskets_and_dividends(demo: Demo) -> None:
    timeline, closes = demo.timeline, demo.world.closes.iloc[-1]
    baskets = [(code, "repo_basket", "KZT", f"Repo basket: {name}") for code, (name, _) in BASKETS.items()]
    demo.load(
        "instruments", pd.DataFrame(baskets, columns=["instrument", "kind", "currency", "name"]), "baskets"
    )
    held = [(basket, code, clock.today()) for basket, (_, codes) in BASKETS.items() for code in codes]
    demo.load("baskets", pd.DataFrame(held, columns=["basket", "instrument", "effective_from"]))
    declared = [
        (code, timeline.calendar.shift(timeline.last_day, days), round(closes[code] * part, 1))
        for code, days, part in DIVIDENDS
    ]
    demo.load("dividends", pd.DataFrame(declared, columns=["instrument", "record_date", "amount"]))


@scene(lambda timeline: at(timeline.recent_days[0], 8))
def certificate(demo: Demo) -> None:
    row = {
        "instrument": "ZENITH",
        "kind": "clearing_certificate",
        "currency": "KZT",
        "name": "Clearing certificate",
    }
    demo.load("instruments", pd.DataFrame([row]), "certificate")


@scene(lambda timeline: at(timeline.recent_days[0], 11))
def own_values(demo: Demo) -> None:
    today = clock.today()
    stricter = {
        Key("liquidity_addon", Market.STOCK, instrument="RIGEL", participant="SYNTHETIC-COMET"): "15",
        Key("default_rate", Market.STOCK, participant="SYNTHETIC-COMET"): "24",
    }
    for kind, values, reason in (
        (
            PARTICIPANT,
            stricter,
            pgettext("demo", "Its position is concentrated, and it settled late twice this quarter."),
        ),
        (
            REPO_RATE,
            {Key("repo_rate", Market.STOCK, instrument="MEROPE", tenor=7): "12"},
            pgettext("demo", "The share is hard to borrow; the rate is that of the last negotiated repos."),
        ),
        (
            SINGLE,  # which its backtest then shows to be too little
            {Key("use_ewma", Market.STOCK, instrument="MEROPE"): "no"},
            pgettext(
                "demo", "Its few deals make the daily estimate erratic, so the minimum applies for now."
            ),
        ),
    ):
        terms: dict[str, Any] = {"effective_from": today, "last_day": today + timedelta(days=60)}
        pass_proposal(demo, propose_values(demo.staff, kind, Market.STOCK, values, reason=reason, **terms))
