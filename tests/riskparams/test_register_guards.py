"""What the register refuses as a key, and what it seals."""

import pytest

from audit.trail.models import Event
from audit.trail.seals import sealed_digests
from core.errors import InvalidInput
from riskparams.register.keys import Key
from riskparams.register.models import Entry
from tests.register import put


def test_a_qualifier_on_a_parameter_that_has_none_is_refused():
    with pytest.raises(InvalidInput, match="margin_step has no qualifier, but “USD” was given"):
        Key("margin_step", "fx", qualifier="USD").check()


@pytest.mark.django_db
def test_a_decision_seals_its_own_entries_and_does_not_vouch_for_earlier_ones():
    put("margin_step", "stock", 1)
    put("margin_step", "stock", 2, decision="MR-2000-002")
    (seal,) = Event.objects.last().seals
    assert list(sealed_digests(seal)) == [Entry.objects.get(decision="MR-2000-002").pk]
