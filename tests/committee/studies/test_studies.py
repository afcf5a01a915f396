from datetime import date

import pytest
from django.urls import reverse

from audit.jobs.models import Job, JobState
from audit.jobs.working import execute
from committee.proposals.models import Proposal, Source
from committee.proposals.queries import authors
from committee.studies.services import propose_study
from core.errors import Forbidden, InvalidInput, Stale
from riskparams.formulas.calibration import Grid
from riskparams.register.models import Entry
from riskparams.studies import calibrating
from riskparams.studies.models import Study
from riskparams.studies.services import calibrate, start_what_if, what_if
from tests.history import listed, priced, swinging, wandering
from tests.register import put
from tests.trading import instrument

pytestmark = pytest.mark.django_db


@pytest.fixture
def small_grid(monkeypatch):
    monkeypatch.setattr(calibrating, "grid_for", lambda market: Grid((0.06,), (0.03, 0.06), (1, 5), (0, 0.3)))


def test_a_what_if_sets_new_rates_beside_todays_and_changes_nothing_in_force(staff):
    swinging(listed("ALFA"), 3, days=120, quantity=10)
    swinging(listed("OWN"), 3, days=120, quantity=10)
    put("margin_floor", "stock", 8, instrument="OWN")
    study = what_if(
        staff, "stock", {"margin_floor": "20", "concentration_factor": "2,5", "confidence": "99.0"}
    )
    alfa, own = study.results.order_by("instrument")
    assert study.changes == {"margin_floor": "20", "concentration_factor": "2.5"}
    assert (alfa.today_minimum, alfa.new_minimum, alfa.today_concentration, alfa.new_concentration) == (
        7,
        20,
        12,
        32,
    )
    # The mean quantity is 10 * 120 / 250 = 4.8.
    assert (alfa.today_limit, alfa.new_limit, alfa.new_rate, alfa.new_coverage) == (5, 12, 20, 100)
    assert (own.today_minimum, own.new_minimum) == (8, 8)
    assert study.summary["new"]["minimum"] == 14
    assert Entry.objects.count() == 1


def test_the_brakes_raise_the_calm_years_margin_and_so_lower_its_peak_to_trough(staff):
    priced(listed("ALFA"), [*wandering(80, size=0.02)[::-1], *wandering(500, 2, size=0.004)])
    summary = what_if(staff, "stock", {"stress_weight": "25", "long_floor": "yes"}).summary
    assert summary["new"]["minimum"] > summary["today"]["minimum"]
    assert summary["new"]["peak_to_trough"] < summary["today"]["peak_to_trough"]


def test_a_currencys_limit_comes_from_its_spot_instruments(staff):
    dollar = swinging(instrument("USD", "currency"), 1)
    priced(instrument("USDKZT_TOM", "fx_spot", underlying=dollar), [100, 100], quantity=300)
    assert what_if(staff, "fx", {"concentration_factor": "2"}).results.get().new_limit == 600


@pytest.mark.parametrize(
    ("market", "values", "cause"),
    [
        ("stock", {"confidence": "0.99"}, "did you mean 99"),
        ("stock", {"weight_down": "0.5"}, r"weight_down \(0.5\) may not exceed weight_up"),
        ("stock", {"confidence": "99"}, "Change at least one"),
        ("derivatives", {"margin_floor": "5"}, "cannot change margin_floor"),
    ],
)
def test_bad_values_are_refused_before_any_job_is_queued(staff, market, values, cause):
    with pytest.raises(InvalidInput, match=cause):
        start_what_if(staff, market, values)
    assert not Job.objects.exists()


def test_a_job_that_runs_twice_makes_one_study(staff):
    swinging(listed("ALFA"), 3)
    job = start_what_if(staff, "stock", {"confidence": "99.5"})
    Job.objects.filter(pk=job.pk).update(state=JobState.QUEUED)
    execute(job.pk, raising=Exception)
    assert Job.objects.get().result_url == Study.objects.get().get_absolute_url()


def test_one_click_turns_a_what_if_into_one_proposal(staff, staff_client):
    swinging(listed("ALFA"), 3, days=120)
    study = what_if(staff, "stock", {"confidence": "99.5", "long_floor": "yes"})
    address = reverse("studies:propose", args=[study.pk])
    assert address in staff_client.get(study.get_absolute_url()).text
    assert (
        staff_client.post(address).url
        == staff_client.post(address).url
        == Proposal.objects.get().get_absolute_url()
    )
    entered = Proposal.objects.get().items.filter(source=Source.ENTERED)
    assert dict(entered.values_list("parameter", "proposed")) == {"confidence": "99.5", "long_floor": "yes"}
    assert "long coverage 100.00 → 100.00" in entered[0].reason


def test_a_what_if_cannot_be_proposed_by_an_auditor_or_after_the_parameters_changed(staff, auditor):
    swinging(listed("ALFA"), 3)
    study = what_if(staff, "stock", {"confidence": "99.5"})
    with pytest.raises(Forbidden):
        propose_study(auditor, study)
    put("risk_horizon", "stock", 3)
    with pytest.raises(Stale):
        propose_study(staff, study)


def test_calibration_only_suggests_and_its_page_leads_to_a_what_if(staff_client, small_grid):
    for seed in range(3):
        priced(listed(f"S{seed}"), wandering(400, seed))
    staff_client.post(reverse("studies:calibration"), {"later_from": "2025-01-05"})
    study = Study.objects.get()
    (best,) = (each for each in study.summary["candidates"] if each["suggested"])
    assert min(best["earlier_long"], best["earlier_short"]) >= 99
    assert best["earlier_rate"] < study.summary["candidates"][0]["earlier_rate"]
    assert study.changes == {"weight_down": "0.06", "no_decrease_days": "1"}
    assert "weight_down=0.06" in staff_client.get(study.get_absolute_url()).text
    assert not Proposal.objects.exists()
    assert not Entry.objects.exists()


def test_calibration_needs_days_on_both_sides_of_the_split(staff, small_grid):
    priced(listed("ALFA"), wandering(200))
    with pytest.raises(InvalidInput, match="both before and after 2020-01-01"):
        calibrate(staff, "stock", date(2020, 1, 1))


def test_futures_are_calibrated_on_their_weights_alone(staff, staff_client):
    instrument("ALFA-9.25", "future", underlying=priced(listed("ALFA"), wandering(200)))
    study = calibrate(staff, "derivatives")
    assert len(study.summary["candidates"]) == 13
    assert "Candidates" in staff_client.get(study.get_absolute_url()).text


def test_whoever_tried_the_values_is_an_author_of_their_proposal(staff, people):
    swinging(listed("ALFA"), 3)
    study = what_if(people.members[0], "stock", {"confidence": "99.5"})
    assert authors(propose_study(staff, study)) == {people.members[0].pk, staff.pk}
