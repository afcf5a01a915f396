"""A Monday with a share, a bond, a currency and one bad instrument, as fixtures."""

import pytest

from core import clock
from core.access import SYSTEM
from riskparams.prices.services import start_valuation
from tests.register import adopt
from tests.trading import FRIDAY, MONDAY, TUESDAY, bond, deal, flat_curve, instrument, order, reference, repo
from valuation.bond_groups.models import GroupChange


@pytest.fixture
def traded(db):
    """Monday's market data, on Tuesday morning. ALFA traded at 100 and the bond at par; BARE has no terms."""
    reference("mci", 4000)
    reference("base_rate", 10)
    instrument("USD", "currency")
    reference("official_rate", 500, MONDAY, "USD")
    flat_curve(10)
    instrument("BARE", "bond")
    GroupChange.objects.create(instrument=bond("BOND"), group="G", effective_from=FRIDAY, cause="decision")
    deal("BOND", 100)
    deal("ALFA", 100)
    deal("ALFA", 900, at=(11, 0), amount=10, number="SMALL")
    order("ALFA", "buy", 800, minutes=5, number="BRIEF")
    repo("ALFA", 12)
    with clock.travel(clock.at(TUESDAY, 9)):
        yield


@pytest.fixture
def valued(traded):
    """That Monday valued and published under adopted parameters."""
    adopt("stock")
    adopt("fx")
    start_valuation(SYSTEM, MONDAY)
