import csv
import io
from datetime import date

import pytest
from django.core.management import call_command
from django.urls import reverse

from audit.jobs.models import Job, JobState
from audit.jobs.working import execute
from committee.proposals.drafting import withdraw
from committee.proposals.editing import Override, override, take_out
from committee.proposals.models import Item, Proposal, Source
from committee.reviews.evidence import evidence
from committee.reviews.jobs import start_due_reviews
from committee.reviews.queries import changes, items_about
from committee.reviews.services import start_review
from core import clock
from core.access import SYSTEM
from core.errors import Forbidden
from riskparams.backtests.queries import latest_backtest
from riskparams.backtests.services import refresh_backtest
from riskparams.register.queries import snapshot
from tests.history import AS_OF, listed, swinging
from tests.support import adopt, pass_proposal, put

pytestmark = pytest.mark.django_db
MARCH = date(2025, 3, 13)


def margin_item(proposal, code="ALFA"):
    return proposal.items.get(parameter="min_margin_rate", instrument=code)


def publish(staff, proposal):
    with clock.travel(clock.at(proposal.run.as_of, 19)):
        if missing := list(proposal.items.filter(proposed=None).values_list("pk", flat=True)):
            take_out(staff, proposal, missing, reason="No data")
        return pass_proposal(proposal)


def test_the_commands_put_the_expected_limits_of_ten_real_shares_into_a_proposal(real_data):
    out = io.StringIO()
    call_command(
        "ingest", "instruments", str(real_data / "kase_share_instruments.csv"), stdout=out, stderr=out
    )
    call_command("ingest", "prices", str(real_data / "kase_shares.csv"), stdout=out, stderr=out)
    call_command("review", "--market", "stock", "--as-of", "2024-12-13", stdout=out)

    items = Proposal.objects.get().items.exclude(instrument="")
    names = ("min_margin_rate", "min_concentration_rate", "concentration_limit")
    expected = csv.DictReader((real_data / "expected_limits.csv").read_text().splitlines())
    assert {(item.instrument, item.parameter): item.proposed for item in items} == {
        (row["instrument"], name): row[name] for row in expected for name in names
    } | {("AIRA", "concentration_limit"): "76766"}  # a new listing, over the whole period
    assert ["HSBK", "8", "13", "420456"] in [line.split() for line in out.getvalue().splitlines()]


def test_one_decision_adopts_the_rates_and_the_defaults_that_they_rest_on(staff, drafted):
    swinging(listed("ALFA"), 3, quantity=10)
    proposal = drafted()
    assert proposal.items.get(parameter="confidence").source == Source.DEFAULT
    publish(staff, proposal)
    values = snapshot("stock", date(2025, 6, 16))
    assert (values.value("min_margin_rate", instrument="ALFA"), values.value("confidence")) == (7, 99)
    assert not values.unadopted
    assert Proposal.objects.get().run.published_at


def test_a_click_runs_a_job_that_ends_at_the_proposal(staff_client):
    swinging(listed("ALFA"), 3)
    response = staff_client.post(reverse("reviews:start"), {"market": "stock", "as_of": "13.06.2025"})
    job = Job.objects.get(kind="review")
    assert response.url == job.get_absolute_url()
    assert (job.done, job.total, job.result_url) == (3, 3, Proposal.objects.get().get_absolute_url())
    assert latest_backtest("stock").as_of == AS_OF


def test_a_job_that_runs_twice_drafts_once(staff):
    swinging(listed("ALFA"), 3)
    job = start_review(staff, "stock", AS_OF)
    Job.objects.filter(pk=job.pk).update(state=JobState.QUEUED)
    execute(job.pk, raising=Exception)
    assert Proposal.objects.count() == 1


def test_an_empty_market_fails_with_a_cause_and_stores_nothing(staff):
    job = Job.objects.get(pk=start_review(staff, "fx", AS_OF).pk)
    assert "has no instruments to review" in job.failure["text"]
    assert not job.runs.exists()


def test_an_auditor_may_not_start_a_review(auditor):
    with pytest.raises(Forbidden):
        start_review(auditor, "stock", AS_OF)


def test_the_schedule_drafts_once_a_quarter_two_weeks_before_the_deadline(staff):
    adopt("stock")
    swinging(listed("ALFA"), 3)

    def tick(day):
        with clock.travel(clock.at(day, 8)):
            start_due_reviews(clock.now())
        return list(Proposal.objects.values_list("market", "run__as_of"))

    assert tick(date(2025, 5, 31)) == []
    assert tick(date(2025, 6, 1)) == [("stock", date(2025, 5, 30))]
    withdraw(staff, Proposal.objects.get(), reason="Prices are late")
    assert len(tick(date(2025, 6, 2))) == 1
    assert len(tick(date(2025, 9, 1))) == 2


def test_the_schedule_leaves_alone_a_market_that_staff_have_just_reviewed(drafted):
    adopt("stock")
    swinging(listed("ALFA"), 3)
    drafted(date(2025, 5, 28))
    with clock.travel(clock.at(date(2025, 6, 2), 8)):
        start_due_reviews(clock.now())
    assert Proposal.objects.count() == 1


@pytest.mark.parametrize(
    ("history_days", "causes"),
    [
        (40, (5, 3, -1)),  # new data at 99%: 10 (9.3); at 99.9%: 13 (12.4)
        (35, (6, 2, -1)),  # the old sample was longer, so old data at 99.9%: 7 (6.2)
    ],
)
def test_the_change_since_the_last_review_is_split_into_market_data_parameters_and_override(
    staff, drafted, history_days, causes
):
    share = swinging(listed("ALFA"), 2, end=MARCH, quantity=10)
    swinging(share, 4, days=50, quantity=10)
    adopt("stock", history_days=40)
    first = drafted(MARCH)
    override(staff, first, [Override(margin_item(first).pk, "8", "Rumours")])  # calculated: 5 (4.65)
    publish(staff, first)

    put("confidence", "stock", "99.9", since=date(2025, 5, 1))
    put("history_days", "stock", history_days, since=date(2025, 5, 1))
    second = drafted()
    override(staff, second, [Override(margin_item(second).pk, "15", "More rumours")])
    margin, concentration, limit = changes(second.run, items_about(second.run, "ALFA"))
    assert (margin.before, margin.market_data, margin.parameters, margin.override, margin.after) == (
        8,
        *causes,
        15,
    )
    assert (concentration.before, concentration.after) == (13, 24)
    assert concentration.market_data + concentration.parameters + concentration.override == 11
    assert (limit.market_data, limit.parameters, limit.override) == (0, 0, 0)


def test_a_new_floor_counts_as_a_parameter_and_not_as_market_data(staff, drafted):
    swinging(listed("ALFA"), 2, days=130)
    publish(staff, drafted(MARCH))
    put("margin_floor", "stock", 9, since=date(2025, 5, 1), instrument="ALFA")
    run = drafted().run
    margin = changes(run, items_about(run, "ALFA"))[0]
    assert (margin.market_data, margin.parameters, margin.override) == (0, 4, 0)


def test_a_margin_backtest_is_no_evidence_for_interest_rate_risk(drafted):
    swinging(listed("ALFA"), 3, days=200, quantity=10)
    proposal = drafted()
    refresh_backtest(SYSTEM, "stock")
    items = [margin_item(proposal), Item(pk=0, parameter="min_rate_rise", instrument="ALFA", tenor=7)]
    assert list(evidence(proposal, items)) == [items[0].pk]
