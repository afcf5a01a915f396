"""What holds a day, and what does not."""

from datetime import date

import numpy as np
import pytest

from audit.runs.models import Run
from committee.mail.models import Letter
from committee.mail.safeguards import warn_the_chair
from core import clock
from core.access import SYSTEM
from core.errors import Stale
from marketdata.importing.services import preview_bytes
from marketdata.importing.undoing import undo
from riskparams.daily.queries import day_runs
from riskparams.prices.services import start_valuation
from riskparams.safeguards.models import Batch
from riskparams.safeguards.services import confirm
from riskparams.safeguards.thresholds import MoveLimit, moved
from tests.files import as_file, ingest
from tests.guarded_market import closes, exceptions, one_deal, publish_anyway, run
from tests.history import listed, priced
from tests.register import put
from tests.stock_market import figures
from tests.support import seat_committee
from tests.trading import FRIDAY, MONDAY, TUESDAY, WEDNESDAY, bond, flat_curve, reference
from valuation.curves.queries import latest_curves
from valuation.curves.services import request_curves
from valuation.fixings.models import Fixing
from valuation.prices.queries import valuation_on


def test_the_limit_of_a_move_is_three_margin_rates_between_20_and_40_percent():
    limits = MoveLimit(0.2, 3, 0.4).at([np.nan, 0.05, 0.1, 0.2, 1])
    assert limits.tolist() == pytest.approx([0.2, 0.2, 0.3, 0.4, 0.4])
    assert moved(100, np.array([70, 69.99, 130, 130.01, np.nan]), 0.3).tolist() == [0, 1, 0, 1, 0]


def test_a_deal_in_the_wrong_units_holds_the_day_until_it_is_mended(shares, staff, client):
    chair = seat_committee().chair
    closes()
    wrong = one_deal("HSBK", 2.63, actor=staff)
    assert "HSBK 2025-06-16: 268 → 2.63" in str(wrong.report["warnings"])
    held = run()
    assert held.state == "waiting"
    assert {("move", "HSBK"), ("cap", "HSBK"), ("disagreement", "HSBK")} <= set(exceptions(held))
    assert (figures("HSBK").price, figures("HSBK").run.as_of) == (268, FRIDAY)
    assert "These figures are old" in client.get("/prices/").text

    assert [letter.user for letter in Letter.objects.filter(key__startswith="held")] == [staff]
    warn_the_chair(clock.at(MONDAY, 23))
    assert not Letter.objects.filter(user=chair, key__startswith="still").exists()
    warn_the_chair(clock.at(TUESDAY, 7))
    assert Letter.objects.filter(user=chair, key__startswith="still").count() == 1

    undo(staff, wrong.pk, "Wrong units.")
    with pytest.raises(Stale, match="data has changed"):
        confirm(staff, held.pk, "In a hurry.")
    assert run().state == "published"
    assert Batch.objects.get(pk=held.pk).state == "replaced"
    assert (float(figures("HSBK").price), figures("HSBK").margin_rate) == (268.6, 10)
    assert "These figures are old" not in client.get("/prices/").text


def test_a_real_fall_goes_out_on_one_confirmation_and_the_day_behind_it_follows(shares, staff):
    closes(HSBK=100, SHARE1=50)
    closes(TUESDAY, HSBK=101, SHARE1=51)
    monday, tuesday = run(), run(TUESDAY)
    assert ("basis", "") in exceptions(tuesday)
    first = monday.findings.filter(is_new=True).first()
    assert confirm(staff, monday.pk, "The bank has lost its licence.", only=[first.pk]).state == "waiting"
    assert confirm(staff, monday.pk, "The bank has lost its licence.").state == "published"
    tuesday.refresh_from_db()
    assert (tuesday.state, exceptions(tuesday), figures("HSBK").price) == ("published", [], 101)


def test_a_recorded_split_and_a_committee_price_explain_a_move(shares):
    ingest("splits", f"instrument,date,ratio\nHSBK,{TUESDAY},10")
    put("settlement_price", "stock", 104, since=TUESDAY, last_day=TUESDAY, instrument="SHARE1")
    closes()
    assert exceptions(run()) == []
    closes(TUESDAY, HSBK=26.9)
    assert exceptions(run(TUESDAY)) == []


def test_the_committee_can_change_a_threshold(shares):
    for name in ("move_floor", "move_cap"):
        put(name, "stock", 2, since=TUESDAY)
    closes(HSBK=275)
    assert exceptions(run()) == [("move", "HSBK")]


def test_a_file_with_one_share_of_ten_holds_the_day(shares):
    closes(only=["HSBK"])
    assert "9 have no data" in str(run().findings.get(check_name="coverage").words)


def test_a_base_rate_as_a_fraction_holds_the_day(shares):
    closes()
    entry = ingest("base-rate", f"date,value\n{MONDAY},0.1575")
    assert "15.75 → 0.1575" in str(entry.report["warnings"])
    assert ("rate", "base_rate KZT") in exceptions(run())


def test_a_placeholder_holds_the_day_once_and_then_stands(shares, client):
    listed("CHEAP", "bond")
    priced(bond("CHEAP"), [30], date(2025, 3, 3))
    listed("PARBOND", "bond")
    priced(bond("PARBOND"), [99], date(2025, 3, 3))
    listed("NODATA", t_plus=False)
    flat_curve(14, MONDAY)
    closes()
    held = run()
    assert [each for each in exceptions(held) if each[0] == "placeholder"] == [
        ("placeholder", "CHEAP"),
        ("placeholder", "NODATA"),
    ]
    publish_anyway(held)
    closes(TUESDAY, only=["HSBK", *(f"SHARE{n}" for n in range(1, 9))])
    assert run(TUESDAY).state == "published"
    rows = {row["instrument"]: row for row in client.get("/api/v1/public/prices/").json()["results"]}
    assert [(rows[code]["basis"], rows[code]["basis_since"]) for code in ("CHEAP", "SHARE9", "HSBK")] == [
        ("placeholder", "2025-06-16"),
        ("carried", "2025-06-17"),
        ("", None),
    ]


def test_a_series_holds_the_day_when_it_is_over_five_trading_days_old(shares):
    put("series_age", "stock", 5, since=TUESDAY)
    reference("overnight", 4, day=date(2025, 6, 9), currency="USD")
    for day, found in ((MONDAY, []), (TUESDAY, [("age", "overnight USD")])):
        closes(day)
        batch = run(day)
        assert exceptions(batch) == found
    publish_anyway(batch)
    closes(WEDNESDAY)
    assert run(WEDNESDAY).state == "published"


def test_a_corridor_with_no_width_holds_the_day(shares):
    for name in ("min_rate_rise", "min_rate_fall"):
        put(name, "stock", 0, since=TUESDAY, instrument="HSBK")
    closes()
    assert exceptions(run()) == [("shape", "HSBK")]


def test_a_day_is_held_while_the_one_before_has_changed_and_not_been_run_again(shares):
    closes()
    run()
    assert "already published: 1 (2025-06-16)" in " ".join(
        map(str, preview_bytes("prices", as_file(f"date,instrument,price\n{MONDAY},HSBK,270")).warnings)
    )
    closes(HSBK=270)
    closes(TUESDAY)
    assert exceptions(run(TUESDAY)) == [("basis", "")]


def test_a_late_overnight_rate_needs_nobody(shares):
    closes()
    run()
    ingest("sofr", f"date,value\n{MONDAY},4.3")
    closes(TUESDAY)
    assert run(TUESDAY).state == "published"


def test_a_dollar_at_a_tenth_holds_the_day_and_its_fixings(dollar):
    one_deal("USDKZT_TOM", 37.72, at="10:30")
    assert ("move", "USD") in exceptions(run())
    assert not Fixing.objects.exists()
    assert day_runs("fx", published=True)[0].as_of == FRIDAY
    publish_anyway(Batch.objects.get(source="fixings"))
    assert float(Fixing.objects.get(window="day").rate) == 37.72


def test_valuing_a_day_passes_the_same_checks(shares, staff):
    closes(HSBK=2.63)
    job = start_valuation(staff, MONDAY)
    job.refresh_from_db()
    batch = Batch.objects.get(source="valuation")
    assert (job.result_url, exceptions(batch)) == (batch.get_absolute_url(), [("move", "HSBK")])
    assert valuation_on(published=True).as_of == FRIDAY


def test_a_curve_that_jumps_waits_and_a_refitted_public_one_is_a_correction(db):
    def publish(day, level):
        ingest("curve-parameters", f"date,currency,beta0,beta1,beta2,tau\n{day},KZT,{level / 100:g},0,0,1")
        request_curves(SYSTEM, day, day)
        return Batch.objects.latest("pk")

    assert publish(FRIDAY, 14).state == "published"
    assert exceptions(publish(MONDAY, 1.4)) == [("rate", "KZT")]
    assert publish(MONDAY, 14.2).state == "published"
    again = publish(MONDAY, 14.5)
    assert (again.state, again.is_correction) == ("waiting", True)
    assert latest_curves(MONDAY, published=True)[0].beta0 == pytest.approx(14.2)
    publish_anyway(again)
    assert latest_curves(MONDAY, published=True)[0].beta0 == pytest.approx(14.5)
    assert Run.objects.filter(published_at=None).count() == 1
