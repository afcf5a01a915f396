from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.db import DatabaseError, transaction

from audit.jobs.models import Job
from audit.jobs.working import execute
from audit.runs.models import Run
from audit.runs.services import replay
from core import clock
from core.errors import Forbidden, InvalidInput, Refused, Stale
from core.i18n import msg
from marketdata.history.models import Price
from riskparams.daily import workflow
from riskparams.daily.declaring import STEPS, ordered_steps
from riskparams.daily.history import Standing, failures_of, latest_versions, stale_days, standing
from riskparams.daily.jobs import run_when_due
from riskparams.daily.models import EndOfDay
from riskparams.daily.publishing import publish_day
from riskparams.daily.queries import day_runs
from riskparams.daily.results import Figures
from riskparams.daily.services import redo_stale_days, start_days
from tests.guarded_market import publish_held
from tests.register import adopt, put
from tests.stock_market import figures, run
from tests.trading import FRIDAY, MONDAY, TUESDAY, WEDNESDAY


def states(version):
    return dict(version.steps.values_list("name", "state"))


@pytest.fixture
def no_steps(unadopted_market, monkeypatch):
    """For tests of when days are run, not of what they calculate."""
    monkeypatch.setattr(STEPS, "_entries", {})


def patch_step(monkeypatch, name, perform):
    monkeypatch.setitem(STEPS._entries, name, replace(STEPS[name], perform=perform))


@pytest.mark.parametrize("needed", ["setlement_prices", "futures"])
def test_a_step_that_needs_an_unknown_or_a_later_step_is_an_error(needed, monkeypatch):
    assert "stock" in [step.name for step in ordered_steps()]
    monkeypatch.setitem(STEPS._entries, "stock", replace(STEPS["stock"], needs=[needed]))
    with pytest.raises(ValueError, match=f"'stock' needs '{needed}'"):
        ordered_steps()


def test_a_clean_run_publishes_itself_skips_empty_markets_and_replays(monday):
    assert (standing(monday), monday.applies_on) == (Standing.PUBLISHED, TUESDAY)
    assert states(monday)["stock"] == "done"
    assert states(monday)["central_rates"] == "skipped"
    assert not Run.objects.filter(published_at=None).exists()
    found = figures("ALFA")
    assert (str(found.price), found.margin_rate, str(found.corridor_low)) == ("1000.00", 10, "950.00")
    assert replay(found.run).identical
    with pytest.raises(DatabaseError), transaction.atomic():
        Figures.objects.update(margin_rate=Decimal(1))


def test_nothing_that_rests_on_illustrative_defaults_is_published(unadopted_market, staff):
    version = run(MONDAY)
    assert standing(version) is Standing.BLOCKED
    assert figures("ALFA", published=False).margin_rate == 0
    with pytest.raises(Refused, match=r"illustrative defaults.*margin_step"):
        publish_day(staff, version.pk, "Urgent.")
    assert day_runs(published=True) == []


def test_a_run_with_failures_waits_for_staff_who_give_a_reason(unadopted_market, staff, auditor):
    adopt("stock", min_rate_rise=4, min_rate_fall=2)
    first, second = run(MONDAY), run(MONDAY)
    assert standing(second) is Standing.WAITING
    assert [subject for subject, _ in failures_of(second)] == ["ALFA"]
    assert day_runs(published=True) == []
    for error, actor, version, reason in (
        (Stale, staff, first, "Known."),
        (Forbidden, auditor, second, "Known."),
        (InvalidInput, staff, second, " "),
    ):
        with pytest.raises(error):
            publish_day(actor, version.pk, reason)
    assert publish_day(staff, second.pk, "Known.").published_by == staff
    assert figures("ALFA").run.version == 2
    with pytest.raises(Refused, match="already published"):
        publish_day(staff, second.pk, "Known.")
    assert standing(run(MONDAY)) is Standing.PUBLISHED  # the same failure has been accepted


def test_a_day_without_any_market_data_does_not_publish_itself(market):
    Price.objects.filter(date=MONDAY).delete()
    version = run(MONDAY)
    assert standing(version) is Standing.WAITING
    assert "No prices, deals or orders" in str(failures_of(version)[0].reason)


def test_a_failed_step_stops_only_those_that_need_it(market, monkeypatch):
    def refuse(day):
        raise InvalidInput(msg("No MCI."))

    patch_step(monkeypatch, "settlement_prices", refuse)
    version = run(MONDAY)
    assert [states(version)[name] for name in ("indicative_repo_rates", "stock")] == ["done", "failed"]
    assert [str(reason) for _, reason in failures_of(version)] == [
        "No MCI.",
        "It needs a step that failed: Settlement prices.",
    ]


def test_running_a_day_again_keeps_its_old_version_and_runs_the_later_days_too(market, staff):
    run(FRIDAY, TUESDAY)
    old = figures("ALFA", FRIDAY)
    Price.objects.filter(date=FRIDAY).update(price=800)
    assert run(FRIDAY).version == 2
    assert figures("ALFA", TUESDAY).margin_rate == 10
    publish_held()
    assert Figures.objects.get(pk=old.pk).price == 1000
    assert figures("ALFA", TUESDAY).margin_rate > 20
    assert stale_days() == []
    assert redo_stale_days(staff) == latest_versions()[0].job
    run(TUESDAY)
    with pytest.raises(Refused, match="No day is stale"):
        redo_stale_days(staff)


def test_a_job_taken_up_after_a_crash_goes_on_from_the_day_it_had_reached(market, monkeypatch):
    stock = STEPS["stock"].perform

    def crash_on_monday(day):
        if day.date == MONDAY:
            raise MemoryError
        return stock(day)

    with monkeypatch.context() as patch:
        patch_step(patch, "stock", crash_on_monday)
        with pytest.raises(MemoryError):
            run(FRIDAY, MONDAY)
    assert standing(latest_versions()[0]) is Standing.INTERRUPTED
    assert not Run.objects.filter(as_of=MONDAY, published_at__isnull=False).exists()

    Job.objects.update(state="queued")
    execute(Job.objects.get().pk)
    assert [(each.date, each.version, standing(each)) for each in latest_versions()] == [
        (MONDAY, 2, Standing.PUBLISHED),
        (FRIDAY, 1, Standing.PUBLISHED),
    ]


def test_a_run_waits_while_another_job_is_in_the_middle_of_a_day(no_steps, monkeypatch):
    run(MONDAY)
    Job.objects.update(state="running", lease_until=clock.at(WEDNESDAY))
    EndOfDay.objects.update(finished_at=None)
    waits = []
    monkeypatch.setattr(
        workflow.time, "sleep", lambda _: waits.append(EndOfDay.objects.update(finished_at=clock.now()))
    )
    assert run(MONDAY).version == 2
    assert waits == [1]


def test_the_schedule_runs_a_day_once_and_catches_up_on_missed_days(no_steps):
    def tick(day, hour):
        with clock.travel(clock.at(day, hour)):
            run_when_due(clock.now())
        return list(EndOfDay.objects.order_by("pk").values_list("date", flat=True))

    assert tick(FRIDAY, 12) == []
    assert tick(FRIDAY, 19) == tick(FRIDAY, 20) == tick(date(2025, 6, 14), 19) == [FRIDAY]
    assert tick(WEDNESDAY, 9) == [FRIDAY, MONDAY, TUESDAY]


def test_the_values_in_force_on_the_day_of_applying_are_used(market):
    put("min_margin_rate", "stock", 14, since=TUESDAY, last_day=TUESDAY, instrument="ALFA")
    run(FRIDAY, TUESDAY)
    assert [figures("ALFA", day).margin_rate for day in (FRIDAY, MONDAY, TUESDAY)] == [10, 14, 10]


@pytest.mark.parametrize(
    ("first", "last", "message"),
    [
        (date(2025, 6, 15), None, "not a trading day. The last one before it is 2025-06-13"),
        (MONDAY, FRIDAY, "is before the first"),
        (MONDAY, WEDNESDAY, "2025-06-18 has not come yet"),
        (date(2005, 1, 1), MONDAY, "At most 1500"),
    ],
)
def test_impossible_days_are_refused_by_name(unadopted_market, staff, first, last, message):
    with pytest.raises(InvalidInput, match=message):
        start_days(staff, first, last)


def test_the_command_reports_each_day_and_what_is_missing(market, capsys):
    call_command("daily", "--date", "2025-06-13", "--to", "2025-06-16")
    printed = capsys.readouterr().out
    assert "2025-06-13, version 1, applies on 2025-06-16: Published. Failures: 0." in printed
    assert "USD has no central rate" in printed
