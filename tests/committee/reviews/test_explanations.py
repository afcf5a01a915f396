import csv
import io
from datetime import date

import pytest
from django.urls import reverse

from core import clock
from riskparams.explanations.queries import explanation
from tests.history import listed, swinging
from tests.register import put

pytestmark = pytest.mark.django_db


@pytest.fixture
def run(drafted):
    swinging(listed("ALFA"), 3, quantity=10)
    listed("FULL", t_plus=False)
    with clock.travel(clock.at(date(2025, 1, 6))):
        put("confidence", "stock", 99, decision="MR-2024-007")
        put("margin_floor", "stock", 9, instrument="ALFA", decision="MR-2025-002")
    return drafted().run


def page(client, run, subject, **query):
    return client.get(reverse("explain:run", args=[run.pk, subject]), query)


def test_the_page_gives_the_formula_its_article_what_decided_and_the_decisions(staff_client, run):
    text = page(staff_client, run, "ALFA").text
    for expected in ("up(max(α · σ, k_MRmin), 1%)", "RM 16.3", "6.979044%", "floor decides the rate"):
        assert expected in text
    assert reverse("decisions:decision", args=["MR-2025-002"]) in text
    assert reverse("reviews:workbook", args=[run.pk, "ALFA"]) in text


def test_parameters_are_shown_as_they_were_known_when_the_run_was_made(run):
    put("confidence", "stock", 95, since=date(2001, 1, 1), decision="MR-2026-001")
    settings = {each.definition.name: each for each in explanation(run, "ALFA").settings}
    assert (settings["confidence"].value, settings["confidence"].source.decision) == (99, "MR-2024-007")
    assert (settings["history_days"].value, settings["history_days"].source) == (250, None)


def test_a_fixed_rate_is_explained_by_its_rule(staff_client, run):
    assert "Outside the T+ list" in page(staff_client, run, "FULL").text


def test_the_steps_and_the_inputs_export(staff_client, run):
    def exported(**query):
        return list(
            csv.DictReader(io.StringIO(page(staff_client, run, "ALFA", **query).content.decode("utf-8-sig")))
        )

    assert [row["value"] for row in exported(format="csv") if row["symbol"] == "MR_min"] == ["9"]
    prices = exported(**{"listing1-format": "csv"})
    assert (len(prices), prices[0]["Date"], float(prices[0]["Deviation"])) == (60, "2025-06-13", 3)


def test_a_subject_that_the_run_does_not_know_is_not_found(staff_client, run):
    assert page(staff_client, run, "NOBODY").status_code == 404
    assert staff_client.get(reverse("reviews:workbook", args=[run.pk, "NOBODY"])).status_code == 404


def test_explanations_are_not_public(client, run):
    assert page(client, run, "ALFA").status_code == 302
