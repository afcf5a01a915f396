import csv
import io
import re

from django.urls import reverse

from marketdata.history.models import Price
from riskparams.daily.history import latest_versions
from riskparams.daily.models import EndOfDay
from riskparams.daily.sheets import SHEETS
from tests.history import listed, priced
from tests.register import adopt
from tests.stock_market import LAST_PRICED, figures, run
from tests.trading import FRIDAY, MONDAY


def rows(response):
    return list(csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig"))))


def test_staff_run_a_day_see_its_failures_and_publish_it(unadopted_market, staff_client):
    adopt("stock")
    staff_client.post(reverse("daily:run"), {"first": "16.06.2025"})
    version = latest_versions().get()
    page = staff_client.get(version.get_absolute_url()).text
    assert "Waits for staff" in page
    assert "No minimum margin or concentration rate is approved" in page
    assert "USD has no central rate" in page
    done = staff_client.post(reverse("daily:publish", args=[version.pk]), {"reason": "Known."}, follow=True)
    assert "figures are published" in done.text


def test_the_largest_change_comes_first_and_stale_days_are_offered_for_redoing(market, staff_client):
    priced(listed("BETA"), [100] * 15 + [80] * 5, LAST_PRICED)
    Price.objects.filter(instrument__code="ALFA", date=MONDAY).update(price=1010)
    version = run(FRIDAY, MONDAY)
    changes = rows(staff_client.get(version.get_absolute_url(), {"changes-format": "csv"}))
    assert [(row["instrument"], float(row["margin_change"])) for row in changes] == [
        ("BETA", 10),
        ("ALFA", 0),
    ]
    staff_client.post(reverse("daily:again", args=[latest_versions().get(date=FRIDAY).pk]))
    EndOfDay.objects.filter(date=MONDAY, version=2).update(finished_at=None)  # as if the job had stopped
    assert "Redo the stale days" in staff_client.get(reverse("daily:days")).text
    staff_client.post(reverse("daily:redo"))
    assert latest_versions().get(date=MONDAY).version == 3


def test_every_number_of_every_table_leads_to_an_explanation(monday, staff_client):
    address, links = reverse("daily:figures", args=[figures("ALFA").run_id]), set()
    for name in SHEETS:
        found = re.findall(r'href="([^"]+/why/[^"]+)"', staff_client.get(address, {"table": name}).text)
        assert found
        links.update(link.partition("?")[0] for link in found)
    assert len(links) == 10  # the share, its seven tenors and two currencies
    assert {staff_client.get(link).status_code for link in links} == {200}


def test_the_instrument_page_charts_the_price_in_its_ranges_and_the_rate_over_its_floor(market, client):
    run(FRIDAY, MONDAY)
    page = client.get(reverse("public_daily:instrument", args=["ALFA"])).text
    assert "Price within its ranges" in page
    assert "Margin rate over its floor" in page
    assert '"y":[1100.0,1100.0,1100.0]' in page
    assert "/work/runs/" not in page
