"""The smaller jobs of staff and the secretary, each done through the API and read back from it."""

from datetime import timedelta

import pytest

from committee.mail.models import Delivery, Letter
from core import clock
from core.access import Role
from marketdata.history.models import Price
from tests.accounts import make_account
from tests.api_client import Caller
from tests.bond_groups import issued, two_groups
from tests.fx_market import fixing_deals
from tests.history import listed, priced, wandering
from tests.intraday import signal_for
from tests.stock_market import market, monday, run, unadopted_market  # noqa: F401
from tests.support import adopt
from tests.trading import FRIDAY, MONDAY, TUESDAY


@pytest.fixture(autouse=True)
def tuesday_morning(db):
    with clock.travel(clock.at(TUESDAY, 9)):
        yield


def values(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_a_day_with_a_failure_is_published_with_a_reason(api, public, unadopted_market):  # noqa: F811
    adopt("stock", min_rate_rise=4, min_rate_fall=2)
    version = run(MONDAY).pk
    assert public.rows("public/daily/") == []
    assert api.post(f"daily/{version}/publish/", reason="Known.")["state"] == "published"
    assert values(public.rows("public/daily/"), "instrument", "price") == [("ALFA", "1000.00")]


def test_the_days_after_a_correction_are_redone(api, market):  # noqa: F811
    run(FRIDAY, MONDAY)
    Price.objects.filter(date=FRIDAY).update(price=800)
    version = run(FRIDAY).pk
    api.post("daily/redo/", 202)
    batch = api.post(f"daily/{version}/publish/", reason="A wrong close.")["batch"]
    assert (batch["state"], batch["last_day"]) == ("submitted", str(MONDAY))
    Caller(make_account("second-person", Role.STAFF)).post(f"approvals/{batch['approval']}/approve/")
    redone = api.get(f"daily/{api.rows('daily/', date=MONDAY)[0]['id']}/")
    assert (redone["version"], redone["state"], redone["stale"]) == (2, "published", False)


def test_a_failed_job_is_tried_again_once_its_cause_is_gone(api):
    job = api.post("proposals/new/review/", 202, market="stock", as_of=FRIDAY)
    assert "no instruments" in job["error"]
    priced(listed("ALFA"), wandering(60))
    again = api.post(f"jobs/{job['id']}/retry/", 202)
    assert api.get(again["result"])["kind"] == "review"


def test_a_day_is_valued_and_a_price_is_proposed_in_place_of_the_calculated_one(api, public, market):  # noqa: F811
    api.post("prices/value/", 202, date=MONDAY)
    assert values(public.rows("public/prices/"), "instrument", "price") == [("ALFA", "1000.00")]
    grounds = {"method": "The London close.", "grounds": "No deals here.", "first_day": TUESDAY}
    made = api.post("proposals/new/price/", 201, instrument="ALFA", price="990.5", **grounds)
    assert values(api.rows(f"proposals/{made['id']}/items/"), "instrument", "proposed") == [("ALFA", "990.5")]


def test_groups_are_split_merged_put_back_and_suggested(api):
    two_groups()

    def edit(name, **body):
        return api.post(f"groups/editor/{name}/", seen=api.get("groups/editor/")["version"], **body)["moves"]

    assert edit("split", bonds=["ALFAb2"], group="LONG") == {"ALFAb2": "LONG"}
    assert edit("merge", group="BETA-KZT", into="LONG") == {"ALFAb2": "LONG", "BETAb1": "LONG"}
    assert edit("undo", bonds=["ALFAb2"]) == {"BETAb1": "LONG"}
    assert edit("undo") == {}
    api.post("groups/editor/suggest/", 202)
    assert api.get("groups/editor/")["moves"] == {"GAMAb1": "GAMA-KZT"}


def test_a_curve_is_built_from_imported_yields(api, public):
    yields = "".join(f"\n{MONDAY},KZT,{term},10" for term in (1, 2, 5, 10))
    api.load("government-yields", f"date,currency,tenor,yield{yields}")
    assert api.post("curves/build/", 202, start=FRIDAY, end=MONDAY)["state"] == "done"
    assert values(public.rows("public/curves/"), "date", "currency") == [(str(MONDAY), "KZT")]


def test_the_fixings_are_calculated(api, public):
    fixing_deals()
    api.post("fixings/calculate/", 202, date=MONDAY)
    assert "504.00" in [row["rate"] for row in public.rows("public/fixings/")]


def test_a_signal_is_declined(api, monday):  # noqa: F811
    declined = api.post(f"intraday/signals/{signal_for('ALFA', bid='1045').pk}/decline/", reason="One order.")
    assert (declined["state"], declined["reason"]) == ("declined", "One order.")
    assert api.rows("intraday/shifts/") == []


def test_a_market_is_backtested_and_calibrated(api):
    priced(listed("ALFA"), wandering(600), MONDAY)
    api.post("backtests/", 202, market="stock")
    assert values(api.rows("backtests/stock/results/"), "instrument") == [("ALFA",)]
    study = api.get(api.post("calibration/", 202, market="stock", later_from="2024-09-02")["result"])
    assert (study["kind"], study["summary"]["later_from"]) == ("calibration", "2024-09-02")


def test_single_facts_about_a_security_are_recorded(api):
    priced(listed("ALFA"), [10, 11], MONDAY)
    issued("BOND", "ACME")
    issuer = api.rows("issuers/", q="ACME")[0]["id"]
    dated = {"effective_from": TUESDAY, "reason": "The Exchange has decided."}
    api.post("instruments/ALFA/t-plus/", 204, t_plus=False, **dated)
    api.post("instruments/ALFA/prices/remove/", 204, day=MONDAY, reason="There was no trading.")
    api.post("dividends/", 204, code="ALFA", record_date=TUESDAY, amount="1.5")
    api.post(f"issuers/{issuer}/risk-classes/", 204, risk_class="B", **dated)
    api.post("bonds/BOND/price-modes/", 201, clean_prices=False, **dated)
    api.post("reference/", 204, series="base_rate", day=MONDAY, value="16.5")
    assert api.get("instruments/ALFA/")["t_plus"] is False
    assert values(api.rows("price-history/"), "date") == [(str(FRIDAY),)]
    assert values(api.rows("dividends/"), "amount", "currency") == [("1.5", "KZT")]
    assert api.get(f"issuers/{issuer}/")["risk_class"] == "B"
    assert values(api.rows("bonds/BOND/price-modes/"), "clean_prices") == [(False,)]
    assert values(api.rows("reference/"), "series", "value") == [("base_rate", "16.5")]


def test_the_secretary_ends_a_seat_records_a_review_and_resends_mail(people):
    api, member = Caller(people.secretary), people.members[0]
    seat = next(row["id"] for row in api.rows("seats/") if row["user"] == member.username)
    last_day = TUESDAY + timedelta(days=10)
    assert api.post(f"seats/{seat}/end/", last_day=last_day, reason="Retires.")["last_day"] == str(last_day)
    assert api.post("methodology-review/", day=MONDAY, reason="Minutes 7.")["due"] == "2028-06-16"
    words = {"subject": {"text": "Vote"}, "lines": [], "created_at": clock.now(), "due_at": clock.now()}
    Letter.objects.create(user=member, state=Delivery.UNDELIVERABLE, **words)
    assert api.post("mail/retry/") == {"count": 1}
    assert not api.rows("mail/", state="undeliverable")
