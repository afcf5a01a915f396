"""Each kind's own rules, which hold whichever service drafted the items."""

import pytest

from committee.proposals.drafting import ItemDraft
from core.errors import InvalidInput
from marketdata.instruments.models import Instrument
from riskparams.fixings.queries import exclusion_key
from tests.bond_groups import issued
from tests.committee.steps import days, drafted, entered
from tests.fx_market import fixing_deals
from tests.trading import MONDAY


def test_a_bond_cannot_join_a_group_for_a_term(staff):
    issued("ALFAb1", "ALFA")
    move = entered("bond_group", "BANKS", last_day=days(5), instrument="ALFAb1")
    with pytest.raises(InvalidInput, match="group has no last day"):
        drafted(staff, move, kind="bond_groups")


def test_a_bond_without_terms_cannot_join_a_group(staff):
    Instrument.objects.create(code="ALFAb1", kind="bond")
    with pytest.raises(InvalidInput, match="terms of the bond ALFAb1 have not been imported"):
        drafted(staff, entered("bond_group", "BANKS", instrument="ALFAb1"), kind="bond_groups")


@pytest.mark.parametrize(
    ("key", "reason", "wait", "cause"),
    [
        (exclusion_key(MONDAY, "2")._replace(qualifier="2"), "Why", 0, "does not name a day and a deal"),
        (exclusion_key(MONDAY, "77"), "Why", 0, "no open-market .* number “77”"),
        (exclusion_key(MONDAY, "2"), " ", 0, "Give a reason"),
        (exclusion_key(MONDAY, "2"), "Why", 1, "applies as soon as it is published"),
    ],
)
def test_an_exclusion_names_a_deal_that_counts_has_a_reason_and_applies_at_once(
    staff, key, reason, wait, cause
):
    fixing_deals()
    exclusion = ItemDraft(key, proposed=True, reason=reason)
    with pytest.raises(InvalidInput, match=cause):
        drafted(staff, exclusion, kind="exclusion", effective_from=days(wait))


def test_a_futures_price_is_not_set_in_the_stock_market(staff):
    Instrument.objects.create(code="ALFA-9", kind="future")
    price = entered("settlement_price", 100, last_day=days(1), instrument="ALFA-9")
    with pytest.raises(InvalidInput, match="“ALFA-9” is not a future"):
        drafted(staff, price, kind="futures_price")


def test_a_securitys_price_cannot_be_set_for_good(staff):
    Instrument.objects.create(code="ALFA", kind="share")
    price = entered("settlement_price", 100, instrument="ALFA")._replace(method="Another exchange's close")
    with pytest.raises(InvalidInput, match="price of ALFA needs a last day"):
        drafted(staff, price, kind="price_override")
