from riskparams.collateral.models import CollateralChange
from riskparams.studies.services import what_if
from tests.guarded_market import publish_held
from tests.history import listed, priced
from tests.portfolios import hold
from tests.register import put
from tests.stock_market import run
from tests.trading import MONDAY


def test_a_what_if_is_priced_with_each_columns_rates_and_limit(market, staff, staff_client):
    """BETA stands still at 200 and trades 250 a day on 125 of the 250 days. The floor decides."""
    priced(listed("BETA"), [200] * 125, MONDAY, quantity=250)
    put("margin_floor", "stock", 10)
    run(MONDAY)
    publish_held()
    hold((MONDAY, "ONE", "BETA", -200))
    study = what_if(staff, "stock", {"margin_floor": "20", "concentration_factor": "0.4"})
    change = CollateralChange.objects.get()
    # The concentration rates are 10 and 20 times the root of 5 / 2, rounded up: 16 and 32.
    assert (change.before, change.after) == (125 * 20 + 75 * 32, 50 * 40 + 150 * 64)
    assert "6,700 ₸ more" in staff_client.get(study.get_absolute_url()).text
