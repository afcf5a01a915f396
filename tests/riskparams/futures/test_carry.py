from math import exp

import pytest

from tests.fx_market import run
from tests.register import put
from tests.riskparams.futures.test_steps import CARRY, contracts, market, price  # noqa: F401
from tests.trading import repo

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("market")]


def test_a_future_takes_the_swap_rate_of_its_day_of_expiry():
    for tenor, rate in ((30, 10), (90, 40)):
        put("swap_rate", "fx", rate, instrument="USD", tenor=tenor)
    run()
    # 28 August is 72 days after Tuesday, from which the curve counts, and 73 after Monday's data.
    swap = 0.10 + 0.30 * (72 - 30) / (90 - 30)
    assert price("ALFA-8") == round(1000 * exp(swap * 73 / 365), 2)


def test_reading_2_carries_shares_and_the_index_at_the_repo_rate_but_not_currencies():
    repo("ALFA", 17)
    put("futures_carry_at_repo", "derivatives", True)
    run()
    assert price("ALFA-8") == round(1000 * exp(0.17 * 73 / 365), 2)
    assert price("TOP-8") == round(5000 * exp(0.17 * 73 / 365), 2)
    assert price("USD-8") == round(500_000 * CARRY, 2)
