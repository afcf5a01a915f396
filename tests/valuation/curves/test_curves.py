from dataclasses import replace
from datetime import date

import pytest

from audit.runs.models import Run
from audit.runs.services import explain, replay
from core.access import SYSTEM
from core.explain import Listing
from marketdata.importing.services import import_bytes
from marketdata.importing.undoing import undo
from marketdata.reading import UnreadableFile
from tests.files import ingest
from tests.trading import FRIDAY, MONDAY, TUESDAY, flat_curve
from valuation.curves.models import GovernmentYield, YieldCurve
from valuation.curves.queries import curve_book, curves_in_force, published_yields, usable_curves
from valuation.curves.services import build_curves

pytestmark = pytest.mark.django_db


def yields(*rows, currency="USD"):
    return ingest(
        "government-yields", "\n".join(["date,3 Mo,1 Yr,2 Yr,5 Yr,10 Yr", *rows]), instrument=currency
    )


def rate(day, currency="USD"):
    return curve_book(day).rates(currency, day, 3.0)


def test_importing_yields_builds_a_published_curve_that_replays_and_explains_itself():
    yields("2025-06-13,4,4,4,4,4")
    assert rate(FRIDAY) == pytest.approx(0.04)
    run = Run.objects.get()
    assert run.published_at
    assert replay(run).identical
    [listing] = [entry for entry in explain(run, "USD 2025-06-13").entries if isinstance(entry, Listing)]
    assert [row[0] for row in listing.rows] == [0.25, 1, 2, 5, 10]
    assert build_curves(SYSTEM, FRIDAY).run is None


def test_with_three_points_the_previous_curve_stays_in_force_with_a_warning():
    yields("2025-06-13,4,4,4,4,4", "2025-06-16,5,5,5,,")
    assert "needs at least four yields" in YieldCurve.objects.get(date=MONDAY).warning["text"]
    assert rate(MONDAY) == pytest.approx(0.04)
    warning = curves_in_force(MONDAY)["USD"].warning
    assert str(warning) == "There is no USD curve for 2025-06-16, so that of 2025-06-13 stays in force."


def test_a_correction_makes_a_new_version_of_that_day_alone_and_keeps_the_old():
    yields("2025-06-13,4,4,4,4,4", "2025-06-16,5,5,5,5,5")
    yields("2025-06-13,4,4,4,4,4", "2025-06-16,6,6,6,6,6")
    assert YieldCurve.objects.count() == 3
    assert curve_book(FRIDAY, TUESDAY).rates("USD", [FRIDAY, TUESDAY], 1) == pytest.approx([0.04, 0.06])


def test_undoing_an_import_withdraws_its_curve():
    yields("2025-06-13,4,4,4,4,4")
    undo(SYSTEM, yields("2025-06-16,5,5,5,5,5").pk, "Wrong file")
    assert rate(MONDAY) == pytest.approx(0.04)


def test_published_parameters_are_fractions_and_take_the_place_of_a_fit():
    yields("2025-06-13,4,4,4,4,4", currency="KZT")
    ingest("curve-parameters", "date,B0,B1,B2,TAU\n2025-06-13,0.12,0,0,1.5")
    row = usable_curves().get()
    assert (row.imported, row.beta0, row.rmse) == (True, 12, pytest.approx(8))
    assert "misses its points by 800 basis points" in str(curves_in_force(FRIDAY)["KZT"].warning)
    with pytest.raises(UnreadableFile, match="Betas are fractions"):
        ingest("curve-parameters", "date,B0,B1,B2,TAU\n2025-06-13,12,0,0,1.5")


def test_yields_with_no_currency_are_refused_unless_they_are_the_treasurys():
    with pytest.raises(UnreadableFile, match="names no currency"):
        yields("2025-06-13,4,4,4,4,4", currency="")


def test_long_and_wide_files_name_the_same_terms():
    yields("2025-06-13,4,4,4,4,4")
    again = ingest(
        "government-yields", "date,currency,tenor,yield\n2025-06-13,USD,0.25,4\n2025-06-13,USD,12M,4"
    )
    assert (again.new, again.unchanged) == (0, 2)
    assert published_yields(MONDAY)["value"].tolist() == [0.04] * 5


@pytest.mark.parametrize(
    ("name", "days"), [("treasury_2024_2025.csv", 251), ("treasury_1990_2022.csv", 8069)]
)
def test_the_treasury_files_import_as_they_are(real_data, name, days):
    import_bytes(SYSTEM, "government-yields", name, (real_data / name).read_bytes())
    assert set(GovernmentYield.objects.values_list("currency", flat=True).distinct()) == {"USD"}
    assert usable_curves().count() == days


def test_the_curve_pages_show_the_fit_against_its_points_and_a_failure(staff_client):
    assert "There are no curves yet" in staff_client.get("/work/curves/").text
    yields("2025-06-13,4,4.1,4.2,4.4,4.5", "2025-06-16,5,5,5,,")
    assert "needs at least four yields" in staff_client.get("/work/curves/").text
    page = staff_client.get("/work/curves/USD/", {"date": "2025-06-13"})
    assert [row["value"] for row in page.context["points"].rows] == [4, 4.1, 4.2, 4.4, 4.5]
    assert "β0" in page.text
    assert "Error of the fit" in staff_client.get(page.context["why"]).text
    assert "that of 2025-06-13 stays in force" in staff_client.get("/work/curves/USD/").text
    sent = {"start": "2025-06-16", "end": "2025-06-13"}
    assert "is after the last day" in staff_client.post("/work/curves/build/", sent).text


def test_the_public_sees_only_published_curves(client):
    ingest("curve-parameters", "date,B0,B1,B2,TAU\n2025-06-13,0.12,0,0,1.5")
    flat_curve(77, MONDAY), flat_curve(77, date(2025, 1, 6), "GBP")
    for path in ("/curves/", "/curves/history/", "/curves/?format=csv", "/curves/?yields-format=csv"):
        text = client.get(path).text
        assert "12" in text
        assert "77.0" not in text
        assert "GBP" not in text
    assert client.get("/curves/?format=csv").text.splitlines()[1].startswith("KZT,2025-06-13,12")
    assert "No curve had been published" in client.get("/curves/?date=2025-06-12").text


@pytest.mark.parametrize(
    ("header", "row", "term", "nearest"),
    [("1,2,5,10", "10,12,11,11.5", 2 / 365, 1), ("1 Mo,2 Mo,3 Mo,6 Mo", "10,10.1,10.4,12", 10, 0.5)],
)
def test_a_fit_that_swings_beyond_its_points_is_held_flat_there(header, row, term, nearest):
    ingest("government-yields", f"date,{header}\n2025-06-13,{row}", instrument="USD")
    stored = YieldCurve.objects.get()
    assert abs(replace(stored.curve, flat_below=None, flat_above=None)(term)) > 0.25
    assert 0.099 < stored.curve(term) == stored.curve(nearest) < 0.121
    assert curve_book(FRIDAY).rates("USD", FRIDAY, term) == pytest.approx(stored.curve(nearest))
    assert "held flat" in str(curves_in_force(FRIDAY)["USD"].warning)
    assert replay(stored.run).identical


def test_a_tame_fit_is_extrapolated():
    yields("2025-06-13,4,4.3,4.5,4.8,5")
    curve = YieldCurve.objects.get().curve
    assert curve(0.01) < curve(0.25) < curve(10) < curve(30)
