from decimal import Decimal

from audit.runs.queries import latest
from core.access import Permission, Role
from riskparams.daily.participants import are_prepared
from tests.accounts import make_account
from tests.api_client import Caller
from tests.register import put
from tests.stock_market import market, run, unadopted_market  # noqa: F401
from tests.trading import MONDAY


def test_the_trading_system_reads_a_participants_published_figures(
    market,  # noqa: F811
    django_capture_on_commit_callbacks,
):
    put("min_margin_rate", "stock", 14, participant="BROKER")
    put("concentration_limit", "stock", 500, participant="BROKER", instrument="ALFA")
    system = Caller(make_account("engine", Role.TRADING_SYSTEM), Permission.FEED_QUOTES)
    address = "intraday/participants/BROKER/figures/"
    assert system.rows(address) == []
    with django_capture_on_commit_callbacks(execute=True):
        run(MONDAY)
    assert are_prepared(latest("daily.stock", MONDAY), "BROKER")

    own = {
        (row["kind"], row["figure"]): Decimal(row["own"]) for row in system.rows(address, instrument="ALFA")
    }
    assert (own[None, "margin_rate"], own["range_1", "low"], own["price", "high"]) == (14, 860, 1070)
    values = {row["parameter"]: row["value"] for row in system.rows("intraday/participants/")}
    assert values == {"min_margin_rate": "14", "concentration_limit": "500"}
    system.get("intraday/participants/NOBODY/figures/", 404)
    Caller().get(address, 401)
