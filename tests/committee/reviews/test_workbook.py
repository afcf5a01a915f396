import io
import subprocess
from datetime import date
from decimal import Decimal

import numpy as np
import openpyxl
import pytest
from django.urls import reverse

from committee.proposals.editing import Override, override, take_out
from core import clock
from core.explain import SILENT
from marketdata.history.models import Price, Split
from riskparams.futures.limits import write_limit
from riskparams.register.queries import snapshot
from riskparams.reviews.rates import RateHistory, rate_section
from riskparams.reviews.services import scope_of
from riskparams.reviews.workbook import Book
from tests.history import AS_OF, listed, priced, swinging, wandering
from tests.servers import program
from tests.support import adopt, pass_proposal
from tests.trading import bond, instrument

pytestmark = pytest.mark.django_db
NAMES = ("min_margin_rate", "min_concentration_rate", "concentration_limit")


def recalculated(workbooks, folder):
    """Each workbook's named cells, as LibreOffice works them out."""
    office = program("soffice")
    for name, content in workbooks.items():
        (folder / f"{name}.xlsx").write_bytes(content)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    files = [str(folder / f"{name}.xlsx") for name in workbooks]
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", str(folder / "out"), *files]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    sheets = {
        name: openpyxl.load_workbook(folder / "out" / f"{name}.xlsx", data_only=True).active
        for name in workbooks
    }
    for sheet in sheets.values():  # the column "Stored in kaserisk" agrees with the formulas beside it
        checked = [row for row in sheet.iter_rows(min_row=5, values_only=True) if row[3] is not None]
        assert [row[1] for row in checked] == pytest.approx([row[3] for row in checked])
    return {
        name: {row[2]: row[1] for row in sheet.iter_rows(values_only=True)} for name, sheet in sheets.items()
    }


def rates_workbook():
    scope = scope_of("stock", AS_OF)
    rates = (np.array(wandering(90, seed=4, size=0.06)) / 700).round(4)
    rates[[0, 1, 30, 31, 70]] = np.nan
    section = rate_section("test", "stock", lambda scope: RateHistory(scope.days[-90:], [("", 7)], rates))
    inputs = section.gather(scope)
    calculated = {
        item.parameter: item.value for item in section.calculate(inputs, scope.fundamentals, SILENT)
    }
    book = Book("7d", scope.fundamentals, calculated, {})
    section.workbook(book, inputs, scope.fundamentals, "7d")
    return book.close(), calculated


def index_workbook():
    book = Book("TOP", scope_of("derivatives", AS_OF).fundamentals, {"concentration_limit": Decimal(801)}, {})
    parts = {"TOP": [("ALFA", 1001.0, 0.5), ("BETA", 300.0, 1.0)]}
    write_limit(book, {"parts": parts}, book.fundamentals, "TOP L_conc")
    return book.close()


@pytest.mark.any_database
def test_libreoffice_arrives_at_the_published_values(staff, staff_client, drafted, tmp_path):
    adopt("stock", history_days=60, stress_weight=25, long_floor=True, margin_floor=4)
    adopt("fx")
    crisis = priced(listed("CRISIS"), [*wandering(30, 2, 0.09), *wandering(90, 3)], quantity=77)
    Price.objects.filter(instrument=crisis, date__day__in=[3, 4, 20]).delete()
    dual = priced(
        listed("DUAL"), [*(price * 2 for price in wandering(70)[:40]), *wandering(70)[40:]], quantity=11
    )
    Split.objects.create(instrument=dual, date=dual.prices.order_by("date")[40].date, ratio=2)
    priced(dual, wandering(50, 5, 0.03), venue="LSE")
    swinging(dual, 30, days=9, venue="OTC")
    swinging(listed("EXPERT"), 3, days=9, quantity=5)
    bond("BOND", outstanding=1001)
    swinging(listed("BOND"), 2)
    swinging(listed("FLOOR"), 1, quantity=5)
    swinging(listed("FULL", t_plus=False), 1, quantity=5)
    dollar = priced(instrument("USD", "currency"), wandering(45, 6))
    priced(instrument("USDKZT_TOM", "fx_spot", underlying=dollar), [1] * 7, quantity=1000.5)

    proposals = {"stock": drafted(), "fx": drafted(market="fx")}
    with clock.travel(clock.at(AS_OF, 19)):
        expert = proposals["stock"].items.filter(instrument="EXPERT")
        given = {"min_margin_rate": "22.5", "concentration_limit": "400"}
        override(
            staff,
            proposals["stock"],
            [Override(expert.get(parameter=name).pk, value, "Expert") for name, value in given.items()],
        )
        for proposal in proposals.values():
            if missing := list(proposal.items.filter(proposed=None).values_list("pk", flat=True)):
                take_out(staff, proposal, missing, reason="No data")
            pass_proposal(proposal)

    markets = {**dict.fromkeys(("BOND", "CRISIS", "DUAL", "EXPERT", "FLOOR", "FULL"), "stock"), "USD": "fx"}
    workbooks = {
        code: staff_client.get(reverse("reviews:workbook", args=[proposals[market].run_id, code])).content
        for code, market in markets.items()
    }
    workbooks["rates"], moves = rates_workbook()
    cells = recalculated(workbooks | {"index": index_workbook()}, tmp_path)
    assert cells["index"]["concentration_limit"] == 801  # 1,001 / 2 + 300, rounded up
    for code, market in markets.items():
        published = [snapshot(market, date(2025, 6, 16)).number(name, instrument=code) for name in NAMES]
        assert [cells[code][name] for name in NAMES] == pytest.approx(published), code
    assert cells["CRISIS"]["sigma"] > max(cells["CRISIS"]["sigma_ewma_1"], cells["CRISIS"]["sigma_stdev_1"])
    assert {name: cells["rates"][name] * 100 for name in moves} == pytest.approx(
        {k: float(v) for k, v in moves.items()}
    )


def test_results_are_formulas_with_no_stored_value_and_a_venues_name_stays_text(staff_client, drafted):
    swinging(swinging(listed("ALFA"), 3, quantity=5), 3, venue="=1+1")
    content = staff_client.get(reverse("reviews:workbook", args=[drafted().run_id, "ALFA"])).content
    formulas, stored = (
        {
            row[2].value: row
            for row in openpyxl.load_workbook(io.BytesIO(content), data_only=only).active.iter_rows()
        }
        for only in (False, True)
    )
    assert formulas["min_margin_rate_calculated"][1].data_type == "f"
    assert (stored["min_margin_rate"][1].value, stored["min_margin_rate"][3].value) == (None, 0.07)
    assert all(row[0].data_type != "f" for row in formulas.values())
