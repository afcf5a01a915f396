from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from decimal import Decimal
from threading import Barrier

import pytest
from django.db import connection, connections
from django.test.utils import CaptureQueriesContext

from audit.runs.services import replay
from audit.trail.models import Event
from audit.trail.verification import verify
from core import clock
from core.access import SYSTEM, Role
from core.errors import Forbidden, InvalidInput, Refused, Stale
from marketdata.instruments.models import Instrument
from riskparams.daily.services import run_days
from riskparams.formulas.shifts.moves import Side
from riskparams.shifts.models import Shift, Signal
from riskparams.shifts.monitoring import feed
from riskparams.shifts.queries import current_day, shifts_of
from riskparams.shifts.quotes import Quote
from riskparams.shifts.services import accept_signal, decline_signal, shift_by_hand
from tests.accounts import make_account
from tests.api_client import Caller
from tests.files import ingest
from tests.guarded_market import publish_held
from tests.history import listed, priced
from tests.intraday import ALFA, OPENING, post, signal_for
from tests.register import put
from tests.stock_market import LAST_PRICED, figures, run
from tests.trading import MONDAY, TUESDAY, instrument


def corridor():
    row = figures("ALFA")
    return row.corridor_low, row.corridor_high


def by_hand(side=Side.HIGH, corridor=ALFA, actor=SYSTEM, **values):
    seen = Shift.objects.count()
    return shift_by_hand(actor, TUESDAY, corridor, side, **{"reason": "News", "seen": seen} | values)


def test_a_signal_needs_the_whole_time_without_a_break_across_batches(monday):
    assert not post("ALFA", 0, 59, bid="1041").signals
    assert not post("ALFA", 60, bid="1040").signals  # exactly 10 away is not near
    assert not post("ALFA", 61, 100, bid="1041").signals
    assert not post("ALFA", 110, ask="1049").signals  # no bid at all is a break too
    assert not post("ALFA", 120, 179, bid="1041").signals
    (signal,) = post("ALFA", 180, 300, bid="1042").signals
    assert (signal.side, signal.quote, signal.bound) == ("high", 1042, 1050)
    assert (signal.since, signal.at) == (OPENING + timedelta(minutes=2), OPENING + timedelta(minutes=3))
    assert corridor() == (950, 1050)


def test_repeated_and_late_quotes_neither_signal_again_nor_break_the_time(monday):
    post("ALFA", 30, ask="951")
    assert post("ALFA", 10, 30, ask="1000").ignored == 2
    (signal,) = post("ALFA", 90, ask="951").signals
    decline_signal(SYSTEM, signal.pk, "One small order")
    assert post("ALFA", 30, 90, ask="951").ignored == 2
    assert not post("ALFA", 100, 159, ask="951").signals
    assert post("ALFA", 160, ask="951").signals


def test_a_wrongly_timed_quote_does_not_leave_its_corridor_unwatched(monday):
    with clock.travel(OPENING):
        post("ALFA", 5 * 3600, bid="1041")
        assert post("ALFA", -3600, 0, bid="1041").ignored == 1  # the live one counts, from its own time
    with clock.travel(OPENING + timedelta(minutes=1)):
        (signal,) = post("ALFA", 60, bid="1041").signals
    assert signal.since == OPENING


def test_a_file_that_runs_past_the_present_is_still_safe_to_replay(monday):
    with clock.travel(OPENING):
        (signal,) = post("ALFA", 0, 60, 3600, bid="1041").signals
        decline_signal(SYSTEM, signal.pk, "One small order")
        assert post("ALFA", 0, 60, 3600, bid="1041").ignored == 3


def test_a_shift_is_published_audited_and_replayable_and_a_second_click_is_refused(monday, staff):
    signal, other_term = signal_for("ALFA", bid="1045"), signal_for("ALFA", bid="1045", days=2)
    lower = signal_for("ALFA", ask="951", days=1)
    shift = accept_signal(staff, signal.pk)
    for each in (signal, other_term):
        with pytest.raises(Stale):
            accept_signal(staff, each.pk)
    assert Signal.objects.get(state="waiting") == lower
    assert corridor() == (950, 1075)
    assert figures("ALFA").range_2_high == 1185
    event = Event.objects.get(kind="shifts.shifted")
    assert (event.user, event.before, event.after["high"]) == (staff, {"high": "1050"}, "1075")
    assert replay(shift.revision.calculation).identical
    assert not verify().faults
    assert not post("ALFA", 100, 200, bid="1065").signals  # the band is the morning's, inside the new bound
    assert post("ALFA", 300, 360, bid="1066").signals


def test_a_repo_signal_watches_each_side_with_its_own_risk_and_a_clamp_is_reported(monday):
    week = {"kind": "repo", "days": 7}  # from 9 to 12, near within 0.1 and 0.2
    assert not post("ALFA", -120, -60, bid="11.8", ask="9.1", **week).signals
    assert accept_signal(SYSTEM, signal_for("ALFA", ask="9.09", **week).pk).after == Decimal("8.625")
    overnight = accept_signal(SYSTEM, signal_for("ALFA", bid="11.81", kind="repo").pk)
    assert (overnight.days, overnight.before, overnight.after, overnight.is_held) == (1, 12, 12, True)


def test_quotes_that_are_not_watched_are_named_and_do_not_stop_the_rest(market):
    priced(listed("BETA"), [1000] * 20, LAST_PRICED)
    put("monitoring", "stock", False, instrument="BETA")
    run(MONDAY)
    quotes = [
        Quote(OPENING, "ALFA"),
        Quote(OPENING, "BETA"),
        Quote(OPENING, "NOBODY"),
        Quote(OPENING, "ALFA", mode="negotiated"),
        Quote(OPENING, "ALFA", kind="repo", days=5),
        Quote(OPENING, "ALFA", forecast=Decimal(1)),
        Quote(OPENING + timedelta(days=1), "ALFA"),
    ]
    outcome = feed(SYSTEM, quotes)
    words = ["Monitoring", "no such instrument", "Negotiated", "no such corridor", "forecast", "No published"]
    assert outcome.accepted == 1
    assert [at for at, _reason in outcome.unwatched] == [1, 2, 3, 4, 5, 6]
    assert all(word in str(reason) for word, (_at, reason) in zip(words, outcome.unwatched, strict=True))
    assert not post("BETA", 10, 70, bid="1399").signals


def test_a_bound_is_set_by_hand_with_a_reason_and_only_wider_within_its_limits(monday, auditor):
    for error, text, values in (
        (InvalidInput, "Give a reason", {"reason": " "}),
        (InvalidInput, "only widens", {"value": Decimal(1049)}),
        (InvalidInput, "allow 1400.00", {"value": Decimal(1500)}),
        (Refused, "not shifted", {"corridor": ALFA._replace(kind="repo", currency="USD", days=1)}),
        (Refused, "not shifted", {"corridor": ALFA._replace(instrument="BASKET", kind="repo", days=1)}),
        (Refused, "no such corridor", {"corridor": ALFA._replace(days=40)}),
        (Forbidden, "shift bounds", {"actor": auditor}),
    ):
        instrument("BASKET", "repo_basket")
        with pytest.raises(error, match=text):
            by_hand(**values)
    by_hand(value=Decimal(1085))
    with pytest.raises(Stale):
        by_hand(seen=0)
    assert (corridor(), figures("ALFA").range_1_high) == ((950, 1085), 1135)
    assert by_hand().after == 1110


def test_a_recalculated_day_takes_over_its_shifts_sized_from_the_new_morning(monday):
    by_hand()
    by_hand(Side.LOW, value=Decimal(900))
    put("min_margin_rate", "stock", 12, since=TUESDAY)
    run(MONDAY)
    publish_held()
    assert corridor() == (900, 1060 + 30)
    assert [(each.is_recalculated, each.has_lapsed) for each in shifts_of(TUESDAY)] == [(True, False)] * 2
    assert by_hand().after == 1120
    assert not verify().faults


def test_a_shift_whose_corridor_is_gone_from_the_recalculated_day_is_shown_as_lapsed(monday, client):
    by_hand()
    priced(listed("BETA"), [1000] * 20, LAST_PRICED)
    Instrument.objects.filter(code="ALFA").update(delisted_on=MONDAY - timedelta(days=3))
    run(MONDAY)
    publish_held()
    assert shifts_of(TUESDAY).get().has_lapsed
    assert Event.objects.get(kind="shifts.carried").params["lapsed"] == 1
    assert "lapsed" in client.get("/shifts/").text


def test_a_day_stays_in_force_until_its_close_and_cannot_shift_once_it_is_over(monday):
    signal = signal_for("ALFA", bid="1045")
    run_days(SYSTEM, TUESDAY)  # too early, in the morning
    assert current_day() == TUESDAY
    run(TUESDAY)
    assert current_day() == TUESDAY + timedelta(days=1)
    with clock.travel(OPENING + timedelta(days=1)), pytest.raises(Refused, match="is over"):
        accept_signal(SYSTEM, signal.pk)


def test_the_queries_of_a_batch_do_not_grow_with_its_instruments(market):
    codes = ["ALFA", *(listed(f"S{number}").code for number in range(5))]
    for code in codes[1:]:
        priced(instrument(code), [1000] * 20, LAST_PRICED)
    run(MONDAY)
    post("ALFA", -1)
    counts = []
    for some in (codes[:1], codes):
        with CaptureQueriesContext(connection) as queries:
            feed(SYSTEM, [Quote(OPENING, code, Decimal(1000)) for code in some])
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_file_is_replayed_once_and_says_what_came_of_it(monday):
    text = """
        time,instrument,bid,ask,mode
        17.06.2025 11:31:00,alfa,1045,1046,
        17.06.2025 11:30:00,ALFA,1045,,
        17.06.2025 11:30:30,ALFA,900,,negotiated
    """
    entry = ingest("quotes", text)
    unwatched, summary = (each["params"] for each in entry.report["warnings"][-2:])
    assert (entry.new, unwatched["row"], summary) == (2, 4, {"signals": 1, "shifts": 0})
    assert (ingest("quotes", text).new, Signal.objects.count()) == (0, 1)
    with pytest.raises(InvalidInput, match="No published figures of this market apply on 2025-06-18"):
        ingest("quotes", text.replace("17.06", "18.06"))
    with pytest.raises(InvalidInput, match="bid and ask"):
        ingest("quotes", "time,instrument,bid\n2025-06-17 12:00,ALFA,1")


def test_the_trading_system_posts_quotes_and_reads_bounds_with_a_token_but_cannot_shift(monday, staff):
    system, desk = Caller(make_account("trading-system", Role.TRADING_SYSTEM)), Caller(staff)
    batch = [
        {"time": f"2025-06-17T11:3{minute}:00", "instrument": "ALFA", "bid": 1045.1} for minute in (0, 1)
    ]
    Caller().post("intraday/quotes/", 401, quotes=batch)
    Caller().get("intraday/bounds/", 401)
    for wrong in ({"bid": "NaN"}, {"bdi": 1}, {"time": "0001-01-02T00:00"}):
        system.post("intraday/quotes/", 400, quotes=[batch[0] | wrong])
    (signal,) = system.post("intraday/quotes/", quotes=batch)["signals"]
    assert signal["quote"] == "1045.1"
    assert system.post("intraday/quotes/", quotes=batch)["ignored"] == 2
    assert Caller().rows("public/shifts/") == system.rows("intraday/bounds/", only="shifted") == []

    address = f"intraday/signals/{signal['id']}/"
    system.post(f"{address}shift/", 403)
    assert desk.post(f"{address}shift/")["after"] == "1075.00"
    desk.post(f"{address}decline/", 409, reason="Too late")
    lower = {"day": "2025-06-17", "instrument": "ALFA", "side": "low", "reason": "A secret", "seen": 1}
    desk.post("intraday/shifts/", 201, **lower)
    desk.post("intraday/shifts/", 409, **lower)
    row = system.rows("intraday/bounds/", only="shifted", kind="price")[0]
    assert (row["low"], row["high"], row["revision"]) == ("925.00", "1075.00", 2)
    assert Caller().rows("public/daily/")[0]["corridor_low"] == "925.00"
    assert [each["number"] for each in Caller().rows("public/shifts/")] == [2, 1]
    assert "secret" not in str(Caller().rows("public/shifts/"))


def test_the_committee_sees_reasons_and_the_public_does_not(monday, staff_client):
    by_hand(reason="A takeover bid")
    assert "Shifts: 1" in staff_client.get("/work/").text
    assert "A takeover bid" in staff_client.get("/work/shifts/").text
    for page in (staff_client.get("/shifts/"), staff_client.get("/shifts/?format=csv")):
        assert "075.00" in page.text
        assert "takeover" not in page.text


def test_a_shifted_number_links_to_its_own_explanation_and_the_mornings_points_there(monday, staff_client):
    shift = by_hand()
    daily = shift.revision.run_id
    address = f"/work/shifts/why/{daily}/1/ALFA/"
    assert address in staff_client.get(f"/work/daily/figures/{daily}/").text
    assert "(1 + 2 · n · Shift) · MR / x_pr" in staff_client.get(address, follow=True).text
    assert shift.get_absolute_url() in staff_client.get(f"/work/runs/{daily}/why/ALFA/").text


def test_the_desk_is_redrawn_only_when_something_has_happened(monday, staff_client):
    seen = {"Desk-State": staff_client.get("/work/desk/").context["state"]}
    assert staff_client.get("/work/desk/", headers=seen).status_code == 204
    signal = signal_for("ALFA", bid="11.9", kind="repo")
    assert "A limit holds this bound" in staff_client.get("/work/desk/", headers=seen).text
    staff_client.post(f"/work/desk/signals/{signal.pk}/decline/", {"reason": "Thin"})
    assert Signal.objects.get().state == "declined"
    form = {"corridor": "price KZT 0 0", "side": "low", "value": "912,5", "reason": "News", "seen": 0}
    page = staff_client.post("/work/desk/shift/?instrument=ALFA", form, follow=True)
    assert "was 950.00 and is 912.50" in page.text


def test_of_two_people_who_click_at_once_one_shifts(transactional_db, monday, staff):
    signal, ready = signal_for("ALFA", bid="1045"), Barrier(2)

    def click():
        with closing(connections["default"]):
            ready.wait()
            return accept_signal(staff, signal.pk)

    with ThreadPoolExecutor(2) as people:
        clicks = [people.submit(click) for _ in range(2)]
    assert {type(each.exception()) for each in clicks} == {type(None), Stale}
    assert corridor() == (950, 1075)
