"""The checks on the National Bank's own rates."""

from datetime import date

from core import clock
from core.access import SYSTEM
from marketdata.importing.services import import_bytes
from riskparams.safeguards.services import confirm
from tests.fx_market import MINIMUMS
from tests.guarded_market import CALENDAR, run
from tests.register import adopt
from tests.trading import instrument, reference
from valuation.rates.queries import central_rates


def test_the_devaluation_of_2015_is_held_and_is_out_after_one_confirmation(db, real_data, staff):
    days = CALENDAR.between(date(2015, 8, 19), date(2015, 8, 27)).tolist()
    held = {}
    with clock.travel(clock.at(days[0], 18)):
        adopt("fx", **MINIMUMS)
        instrument("USD", "currency")
        for series in ("base_rate", "swap_1d", "swap_2d"):
            reference(series, 12, day=date(2015, 1, 1), currency="KZT" if series == "base_rate" else "USD")
        import_bytes(SYSTEM, "official-rates", "usd.csv", (real_data / "nbk_usd_kzt.csv").read_bytes())
        for day in days:
            batch = run(day)
            if found := [
                str(each.words) for each in batch.findings.filter(is_new=True).exclude(check_name="failures")
            ]:
                held[day] = found
            if batch.state == "waiting":
                assert confirm(staff, batch.pk, "The tenge has been floated.").state == "published"
    assert len(held) == 1, held
    ((day, found),) = held.items()
    assert "from 188.38 to 255.26" in found[0]
    assert central_rates(day, published=True) == {"USD": 255.26}
