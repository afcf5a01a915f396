from decimal import Decimal

import pytest
from django.urls import reverse

from committee.prices.services import propose_prices
from committee.proposals.editing import Override, override
from committee.proposals.models import Proposal
from core import clock
from core.errors import Forbidden, InvalidInput
from riskparams.prices.services import start_valuation
from tests.support import pass_proposal
from tests.trading import MONDAY, TUESDAY, WEDNESDAY
from valuation.prices.models import SettlementPrice
from valuation.prices.queries import valuation_on

WHY = {"method": "The close on another exchange", "grounds": "Market makers withdrew"}


def propose(actor, price="80", code="ALFA", **options):
    return propose_prices(actor, {code: price and Decimal(price)}, **WHY | {"first_day": TUESDAY} | options)


def published(code="ALFA"):
    return SettlementPrice.objects.get(run=valuation_on(published=True), instrument__code=code)


def test_a_decision_revalues_the_day_in_force_and_applies_once(valued, staff, staff_client):
    notice = pass_proposal(propose(staff))
    row = published()
    assert (row.price, row.calculated, row.market, row.date, row.run.version) == (80, 100, False, MONDAY, 2)
    assert notice.decision.number in staff_client.get(row.get_absolute_url()).text
    start_valuation(staff, TUESDAY)
    assert (published().price, published().overridden) == (100, False)


def test_a_price_holds_until_its_last_day_unless_it_is_ended_early(valued, staff):
    pass_proposal(propose(staff, last_day=WEDNESDAY))
    start_valuation(staff, TUESDAY)
    assert published().price == 80
    pass_proposal(propose(staff, None, first_day=WEDNESDAY))
    assert (published().date, published().price) == (TUESDAY, 100)
    assert valuation_on(MONDAY).version == 2


def test_a_day_that_is_over_stays_as_it_was_applied(valued, staff):
    with clock.travel(clock.at(WEDNESDAY, 9)):
        pass_proposal(propose(staff, first_day=WEDNESDAY))
    assert (published().price, published().run.version) == (100, 1)


def test_a_price_far_from_the_calculated_one_is_flagged(valued, staff):
    item = propose(staff, "985", "BOND").items.get()
    assert "Check its unit" in item.flags[0]["text"]
    assert Decimal(item.calculated) == published("BOND").calculated
    for price, flagged in (("98.5", False), ("9.85", True)):
        override(staff, item.proposal, [Override(item.pk, price, "Typed again.", item.last_day)])
        item.refresh_from_db()
        assert bool(item.flags) == flagged


def test_a_price_without_its_method_grounds_or_term_is_refused(valued, staff, auditor):
    for options, reason in [
        ({"method": " "}, "how the price of ALFA was determined"),
        ({"grounds": ""}, "Give a reason"),
        ({"first_day": MONDAY}, "cannot be back-dated"),
        ({"first_day": WEDNESDAY, "last_day": TUESDAY}, "before the first"),
        ({"price": "80.001"}, "2 decimal places"),
        ({"price": "-1"}, "-1"),
        ({"price": None}, "Give a price for ALFA"),
        ({"code": "USD"}, "USD"),
        ({"code": "NONE"}, "NONE"),
    ]:
        with pytest.raises(InvalidInput, match=reason):
            propose(staff, **options)
    with pytest.raises(Forbidden):
        propose(auditor)
    assert not Proposal.objects.exists()


def test_the_form_drafts_several_prices_at_once(valued, staff_client):
    address = reverse("price_overrides:new")
    assert "100.00 tenge" in staff_client.get(address, {"instrument": "ALFA"}).text
    form = WHY | {"instrument": "ALFA", "price": "80,5", "first_day": "2025-06-17"}
    assert "is not a code and a price" in staff_client.post(address, form | {"others": "BOND"}).text
    staff_client.post(address, form | {"others": "BOND 91,25\n\nBARE\t1 000"})
    proposed = dict(Proposal.objects.get().items.values_list("instrument", "proposed"))
    assert proposed == {"ALFA": "80.5", "BOND": "91.25", "BARE": "1000"}


def test_an_edited_price_keeps_to_the_securitys_decimal_places(valued, staff):
    proposal = propose(staff)
    with pytest.raises(InvalidInput, match="decimal places"):
        override(staff, proposal, [Override(proposal.items.get().pk, "80.123456", "Closer", TUESDAY)])
