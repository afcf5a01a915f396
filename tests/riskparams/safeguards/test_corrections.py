"""No one person changes a published number."""

from decimal import Decimal

import pytest
from django.core.management import call_command

from audit.approvals import services as approvals
from audit.approvals.models import Exemption
from audit.trail.verification import verify
from committee.mail.models import Letter
from core import clock
from core.access import Role
from core.errors import Forbidden, InvalidInput, Stale
from marketdata.importing.undoing import undo
from riskparams.daily.services import recalculate_after_decision
from riskparams.prices.balancing import request_adjustment
from riskparams.safeguards.changes import listed
from riskparams.safeguards.models import Batch, Correction
from riskparams.safeguards.services import confirm
from riskparams.shifts.models import Signal
from tests.accounts import make_account
from tests.guarded_market import closes, exceptions, one_deal, publish_anyway, run, second_person
from tests.register import put
from tests.stock_market import figures
from tests.support import seat_committee
from tests.trading import MONDAY, TUESDAY, WEDNESDAY, instrument
from valuation.fixings.queries import current_fixings
from valuation.prices.queries import balancing_price, balancing_prices


def request():
    return approvals.waiting().get().pk


def margins():
    return [figures("HSBK", day).margin_rate for day in (MONDAY, TUESDAY)]


def test_past_days_change_together_with_a_reason_a_second_person_and_a_public_mark(shares, staff, client):
    people, importer = seat_committee(), make_account("importer", Role.STAFF)
    closes(HSBK=220)
    closes(TUESDAY)
    for day in (MONDAY, TUESDAY):
        publish_anyway(run(day))
    raised = margins()
    assert min(raised) > 15
    corridor = {
        "market": "stock",
        "kind": "price",
        "currency": "KZT",
        "days": 0,
        "opens_in": 0,
        "side": "low",
    }
    moment = {"since": clock.now(), "at": clock.now(), "is_forecast": False, "quote": 1, "bound": 1}
    for code in ("HSBK", "SHARE1"):
        own = instrument(code)
        Signal.objects.create(day=WEDNESDAY, family=own, instrument=own, **corridor, **moment)

    with clock.travel(clock.at(WEDNESDAY, 9)):
        closes(actor=importer)
        batch = run(actor=staff)
        assert (batch.state, batch.first_day, batch.last_day) == ("waiting", MONDAY, TUESDAY)
        shown = {
            (each.date, each.name): (each.before, each.after)
            for each in listed(batch.changes_id)
            if each.table == "figures"
        }
        assert shown[MONDAY, "price"] == (220, Decimal("268.60"))
        assert shown[TUESDAY, "margin_rate"] == (raised[1], 10)
        with pytest.raises(InvalidInput):
            confirm(staff, batch.pk, " ")
        assert confirm(staff, batch.pk, "A typing error.", note="A price was mistyped.").state == "submitted"
        for maker in (staff, importer):
            with pytest.raises(Forbidden, match="had a part"):
                approvals.approve(maker, request())
        assert margins() == raised
        approvals.approve(people.members[0], request())

    assert margins() == [10, 10]
    assert list(Signal.objects.order_by("pk").values_list("state", flat=True)) == ["lapsed", "waiting"]
    assert Letter.objects.filter(key="correction 1").count() == 3
    assert verify().ok
    public = client.get("/api/v1/public/corrections/1/").json()
    assert (public["note"], public["count"]) == ("A price was mistyped.", batch.count)
    assert "typing error" not in client.get("/corrections/1/").text
    first = client.get("/api/v1/public/corrections/1/figures/").json()["results"][0]
    assert (first["subject"], first["before"], first["before_since"][:10]) == ("HSBK", "220.00", "2025-06-16")
    rows = client.get(f"/api/v1/public/prices/?date={MONDAY}").json()["results"]
    assert {row["instrument"]: row["correction"] for row in rows if row["correction"]} == {"HSBK": 1}


def test_an_approval_is_for_what_was_shown_and_lapses_with_it(shares, staff):
    closes()
    run()
    closes(HSBK=270)
    run(actor=staff, reason="The first try.")
    stale = request()
    entry = closes(HSBK=275)
    second = run(actor=staff, reason="The second try.")
    with pytest.raises(Stale, match="Lapsed"):
        approvals.approve(make_account("other", Role.STAFF), stale)
    approvals.decline(staff, request(), "Still wrong.")
    assert Batch.objects.get(pk=second.pk).state == "declined"
    closes(TUESDAY)
    assert ("basis", "") in exceptions(run(TUESDAY))
    undo(staff, entry.pk, "Wrong.")
    closes()
    assert run().state == "published"  # it changes nothing, so it is no correction
    assert (figures("HSBK").run.as_of, Correction.objects.count()) == (TUESDAY, 0)


def test_the_command_succeeds_and_says_that_the_change_waits(shares, capsys):
    closes()
    run()
    closes(HSBK=270)
    call_command("daily", "--date", str(MONDAY))
    assert "waits for a reason" in capsys.readouterr().out
    Exemption.objects.create()
    call_command("daily", "--date", str(MONDAY), "--reason", "A late close.")
    assert (figures("HSBK").price, Correction.objects.get().batch.reason) == (270, "A late close.")


def test_a_decision_is_no_correction_but_does_not_carry_changed_data_out(shares):
    closes()
    run()
    put("min_margin_rate", "stock", 14, since=TUESDAY, instrument="HSBK")
    recalculate_after_decision(TUESDAY)
    assert (figures("HSBK").margin_rate, Correction.objects.count()) == (14, 0)
    closes(HSBK=260)
    recalculate_after_decision(TUESDAY)
    assert (float(figures("HSBK").price), Batch.objects.latest("pk").is_correction) == (268.6, True)


def test_an_exception_on_ones_own_data_needs_a_second_person(shares, staff):
    closes(actor=staff, HSBK=100)
    assert confirm(staff, run().pk, "It is real.").state == "submitted"
    second_person()
    assert (figures("HSBK").price, Correction.objects.count()) == (100, 0)


def test_a_deal_imported_again_does_not_move_an_old_fixing_by_itself(dollar, staff):
    def rate():
        return current_fixings().get(date=MONDAY, window="day").rate

    one_deal("USDKZT_TOM", 501)
    with clock.travel(clock.at(WEDNESDAY, 12)):
        one_deal("USDKZT_TOM", 505, actor=staff)
        batch = Batch.objects.latest("pk")
        assert (rate(), batch.is_correction) == (501, True)
        confirm(staff, batch.pk, "The exchange has amended the deal.")
        assert rate() == 501
        second_person()
    assert rate() == 505
    assert verify().ok


def test_a_balancing_price_waits_and_a_large_change_is_questioned(shares, staff, staff_client):
    def price():
        return balancing_price(balancing_prices(MONDAY).get(instrument__code="SHARE9"))

    Exemption.objects.create()
    batch = request_adjustment(staff, "SHARE9", Decimal(-834), "A dividend.")
    assert (exceptions(batch), price()) == ([("move", "SHARE9")], 900)
    Exemption.objects.all().delete()
    answer = staff_client.post(
        "/api/v1/prices/balancing/SHARE9/adjustments/",
        {"amount": "-34", "reason": "A dividend.", "seen": "900"},
        content_type="application/json",
    )
    assert (answer.status_code, answer.json()["price"], answer.json()["batch"]["state"]) == (
        200,
        "900.00",
        "submitted",
    )
    second_person()
    assert (price(), Correction.objects.get().source) == (866, "balancing")


def test_the_pages_show_the_exception_its_row_and_the_report(shares, staff, staff_client, client, auditor):
    closes()
    one_deal("HSBK", 2.63)
    batch = run()
    page = staff_client.get(batch.get_absolute_url()).text
    assert all(
        text in page for text in ("from 268 to 2.63", "Deal 1 in HSBK", 'class="chart"', "undo its import")
    )
    assert batch.get_absolute_url() in staff_client.get("/work/").text
    assert batch.get_absolute_url() in staff_client.get(batch.versions.get().get_absolute_url()).text
    staff_client.post(batch.get_absolute_url(), {"reason": "Checked by telephone."})
    client.force_login(auditor)
    assert (
        "Checked by telephone." in client.get("/work/corrections/?confirmed-format=csv").getvalue().decode()
    )
    assert client.post(batch.get_absolute_url(), {"reason": "No."}).status_code == 403
