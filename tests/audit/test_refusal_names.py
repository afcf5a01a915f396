import pytest

from audit.trail.models import Event
from committee.fixings.services import propose_exclusion
from committee.prices.services import propose_prices
from committee.values.services import propose_values
from core.errors import Forbidden
from riskparams.prices.services import start_valuation
from valuation.bond_groups.services import apply_decision, keep_up


@pytest.mark.parametrize(
    ("service", "name"),
    [
        (propose_values, "committee.values.propose_values"),
        (propose_exclusion, "committee.exclusions.propose_exclusion"),
        (propose_prices, "committee.price_overrides.propose_prices"),
        (start_valuation, "riskparams.pricing.start_valuation"),
        (apply_decision, "valuation.groups.apply_decision"),
        (keep_up, "valuation.groups.keep_up"),
    ],
)
def test_a_refusal_is_recorded_under_the_name_that_the_first_release_gave_the_service(auditor, service, name):
    with pytest.raises(Forbidden):
        service(auditor)
    assert Event.objects.get(kind="action.refused").subject == name
