import pytest
from django.urls import reverse

from committee.proposals.models import Proposal
from committee.values.kinds import FUTURES_PRICE, SWAP_RATE
from committee.values.services import propose_values
from core import clock
from core.errors import InvalidInput
from marketdata.instruments.models import Instrument
from riskparams.register.keys import Key
from tests.files import ingest
from tests.fx_market import bound, figures, fx_market, run
from tests.register import adopt
from tests.support import pass_proposal
from tests.trading import MONDAY, TUESDAY


@pytest.fixture(autouse=True)
def tuesday_morning(db):
    with clock.travel(clock.at(TUESDAY, 9)):
        fx_market()
        ingest(
            "futures",
            "instrument,underlying,last_trading_day,lot,tick,tick_value\nUSD-9,USD,2025-09-15,1,1,1",
        )
        yield


def propose(client, page, **values):
    client.post(reverse(f"values:{page}"), {"effective_from": TUESDAY, "reason": "Dealers' quotes", **values})
    return Proposal.objects.latest("pk")


def test_the_committees_swap_rate_and_futures_price_recalculate_the_day_in_force(staff_client):
    adopt("derivatives", min_margin_rate=10, min_concentration_rate=16)
    run()
    assert staff_client.get("/api/v1/public/swap-rates/").json()["results"] == []  # the day waits for staff
    assert "USD" not in staff_client.get("/swaps/", {"format": "csv"}).getvalue().decode()

    pass_proposal(propose(staff_client, "swap_rate", instrument="USD", tenor=7, value="12,5"))
    assert bound("fx", "USD", "swap", 7) == (12, 13.5)
    assert "Set by the Committee" in staff_client.get(reverse("swaps:day")).content.decode()

    pass_proposal(propose(staff_client, "futures_price", instrument="USD-9", value="530", last_day=TUESDAY))
    assert figures("derivatives", "USD-9").price == 530
    assert "530.00" in staff_client.get(reverse("futures:contracts")).content.decode()


def test_a_published_days_swap_rates_are_on_the_public_page_and_in_the_api(client):
    Instrument.objects.filter(code="USD-9").update(delisted_on=MONDAY)
    assert run() == []
    year = client.get("/api/v1/public/swap-rates/", {"date": MONDAY}).json()["results"][-1]
    assert [year[name] for name in ("instrument", "tenor", "rate", "settlement_rate")] == [
        "USD",
        365,
        "10",
        "550",
    ]
    assert "550.0000" in client.get("/swaps/").content.decode()
    rows = client.get("/api/v1/public/daily/", {"market": "fx"}).json()["results"]
    assert [(row["instrument"], row["corridor_low"]) for row in rows][-1] == ("USD", "490.0000")


@pytest.mark.parametrize(
    ("kind", "key", "cause"),
    [
        (SWAP_RATE, Key("swap_rate", "fx", instrument="EURUSD"), "not a currency"),
        (SWAP_RATE, Key("swap_rate", "fx", instrument="USD", tenor=14), "not a key tenor"),
        (FUTURES_PRICE, Key("settlement_price", "derivatives", instrument="USD"), "not a future"),
        (FUTURES_PRICE, Key("settlement_price", "derivatives", instrument="USD-9"), "needs a last day"),
    ],
)
def test_a_value_that_no_run_would_read_is_refused(staff, kind, key, cause):
    with pytest.raises(InvalidInput, match=cause):
        propose_values(staff, kind, key.market, {key: "10"}, effective_from=TUESDAY, reason="Quotes")
