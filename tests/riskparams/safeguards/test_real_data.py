"""The checks on the National Bank's own rates."""

from datetime import date

from core import clock
from core.access import SYSTEM
from marketdata.importing.services import import_bytes
from riskparams.safeguards.services import confirm
from tests.fx_market import MINIMUMS
from tests.guarded_market import exceptions, publish_anyway, run
from tests.register import adopt
from tests.trading import instrument, reference
from valuation.rates.queries import central_rates


def test_the_devaluation_of_2015_is_held_and_is_out_after_one_confirmation(db, real_data, staff):
    eve, day, after = (date(2015, 8, number) for number in (19, 20, 21))
    with clock.travel(clock.at(eve, 18)):
        adopt("fx", **MINIMUMS)
        instrument("USD", "currency")
        reference("base_rate", 12, day=date(2015, 1, 1))
        import_bytes(SYSTEM, "official-rates", "usd.csv", (real_data / "nbk_usd_kzt.csv").read_bytes())
        publish_anyway(run(eve))
    with clock.travel(clock.at(day, 18)):
        held = run(day)
        assert held.state == "waiting"
        assert "from 188.38 to 255.26" in str(held.findings.get(is_new=True, subject="USD").words)
        assert confirm(staff, held.pk, "The tenge has been floated.").state == "published"
    with clock.travel(clock.at(after, 18)):
        assert exceptions(run(after)) == []
    assert central_rates(day, published=True) == {"USD": 255.26}
