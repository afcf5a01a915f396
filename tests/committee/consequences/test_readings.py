"""Reversing a reading shows its effect on the last day before the vote."""

import pytest

from committee.values.services import propose_parameters
from core import clock
from core.access import SYSTEM
from riskparams.catalogue import CATALOGUE, to_text
from riskparams.catalogue.readings import READINGS
from riskparams.daily.services import run_days
from riskparams.register.keys import Key
from tests.api_client import Caller
from tests.files import ingest
from tests.fx_market import fx_market
from tests.guarded_market import publish_held
from tests.history import listed, priced
from tests.register import adopt, put
from tests.stock_market import MINIMUMS
from tests.trading import FRIDAY, MONDAY, TUESDAY, bond, deal, instrument, order, reference

MOVED = {
    2: "ALFA-9",
    9: "POOL",
    10: "USD",
    12: f"EURUSD goes from {550 / 503:.6f} to {550 / 499:.6f}",
    13: "USD",
    22: "ALFA goes from 100.00 to 104.00",
}
"""By reading, something that members are told of it in this market."""


@pytest.fixture
def markets(db):
    with clock.travel(clock.at(TUESDAY, 11)):
        fx_market()
        reference("mci", 4000)
        adopt("stock", **MINIMUMS)
        adopt("derivatives", min_margin_rate=10, min_concentration_rate=16)
        priced(listed("ALFA"), [100] * 5, FRIDAY)
        put("settlement_price", "stock", 104, since=MONDAY, last_day=MONDAY, instrument="ALFA")
        bond("BOND")
        instrument("POOL", "repo_basket")
        ingest("baskets", "basket,instrument,effective_from\nPOOL,BOND,2025-01-01")
        ingest(
            "futures",
            "instrument,underlying,last_trading_day,lot,tick,tick_value\nALFA-9,ALFA,2025-09-15,1,1,1",
        )
        order("USDKZT_TOM", "buy", 503, minutes=5)
        order("USDKZT_TOM", "buy", 499)
        deal("USDKZT_0_002", 4, mode="swap")
        run_days(SYSTEM, FRIDAY, MONDAY)
        publish_held()
        yield


def test_the_effect_of_reversing_each_reading_is_shown(markets, staff):
    api = Caller(staff)
    for number, subject in MOVED.items():
        name, (market,) = READINGS[number].parameter, READINGS[number].markets
        key, value = Key(name, market), not CATALOGUE[name].default
        proposal = propose_parameters(
            staff, market, {key: to_text(value)}, effective_from=TUESDAY, reason="Why"
        )
        summary = api.get(f"proposals/{proposal.pk}/consequences/summary/")
        changed = api.rows(f"proposals/{proposal.pk}/consequences/")
        told = " ".join([*summary["sentences"], *(row["instrument"] for row in changed if row["changes"])])
        assert subject in told, name
