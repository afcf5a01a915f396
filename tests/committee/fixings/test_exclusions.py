import pytest
from django.urls import reverse

from committee.decisions.models import Notice
from committee.fixings.services import propose_exclusion
from committee.members.models import Committee
from committee.proposals.editing import Operation, bulk_overrides, override
from committee.voting.services import open_vote
from core import clock
from core.errors import Forbidden, InvalidInput
from riskparams.fixings.queries import excluded_deals
from tests.files import ingest
from tests.fx_market import fixing_deals, fixing_rates
from tests.guarded_market import publish_held
from tests.support import approve, pass_proposal, seat_committee, vote
from tests.trading import MONDAY, TUESDAY

REASON = "A typing error, confirmed by both parties"
BEFORE = {"11:00": "507.50", "15:30": "506.00", "day": "504.00"}
AFTER = {"11:00": "500.00", "15:30": "500.00", "day": "501.43"}


@pytest.fixture
def proposal(staff):
    fixing_deals()
    return propose_exclusion(staff, MONDAY, ["2"], reason=REASON)


def test_publishing_an_exclusion_recalculates_at_once_and_both_versions_are_public(proposal, client):
    number = pass_proposal(proposal).decision.number
    assert fixing_rates() == AFTER
    page = client.get("/fixings/").content.decode()
    assert all(text in page for text in ("504.00", "501.43", number))
    assert REASON not in page
    rows = client.get("/api/v1/public/fixings/versions/").json()["results"][-2:]
    assert [(row["rate"], row["replaced"], row["decision"], row["excluded"]) for row in rows] == [
        ("501.43", False, number, 1),
        ("504.00", True, "", 0),
    ]
    latest = client.get("/api/v1/public/fixings/", {"from": MONDAY}).json()["results"]
    assert {row["fixing"]: row["rate"] for row in latest} == AFTER


def test_members_see_the_effect_while_nothing_has_changed_yet(proposal, staff_client):
    approve(proposal)
    assert fixing_rates() == BEFORE
    effect = staff_client.get(proposal.get_absolute_url(), {"effect-format": "csv"})
    assert "2025-06-16,day,504.00,501.43,-2.57" in effect.getvalue().decode()


def test_an_exclusion_outlives_later_imports_touches_no_other_day_and_can_be_reversed(proposal, staff):
    pass_proposal(proposal)
    ingest("deals", "number,time,instrument,price,quantity\n6,2025-06-16 16:30,USDKZT_TOM,502,1000")
    publish_held()
    assert fixing_rates()["day"] == "501.50"
    assert excluded_deals(TUESDAY) == {}
    with pytest.raises(InvalidInput, match="already excluded deal 2"):
        propose_exclusion(staff, MONDAY, ["2"], reason=REASON)
    pass_proposal(propose_exclusion(staff, MONDAY, ["2"], reason="It was settled after all", restore=True))
    assert fixing_rates()["11:00"] == "507.50"


def test_excluding_a_windows_every_deal_withdraws_its_fixing(staff):
    fixing_deals()
    pass_proposal(propose_exclusion(staff, MONDAY, ["1", "2"], reason=REASON))
    assert fixing_rates()["11:00"] == "None"


def test_if_the_recalculation_fails_the_decision_is_not_published(proposal, monkeypatch):
    monkeypatch.setattr("valuation.fixings.services.publish", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        pass_proposal(proposal)
    assert (Notice.objects.count(), excluded_deals(MONDAY), fixing_rates()) == (0, {}, BEFORE)


def test_the_market_risk_committee_has_no_say(proposal, staff):
    seat_committee(Committee.INDICES)
    outsider = seat_committee(Committee.MARKET_RISK).members[0]
    open_vote(staff, proposal)
    with pytest.raises(Forbidden):
        vote(outsider, proposal)
    with pytest.raises(Forbidden):
        propose_exclusion(outsider, MONDAY, ["1"], reason=REASON)


@pytest.mark.parametrize(
    ("numbers", "options", "cause"),
    [
        (["77"], {}, "number “77”"),
        (["5"], {}, "no open-market"),
        (["1"], {"reason": " "}, "Give a reason"),
        (["1"], {"restore": True}, "is not excluded"),
        ([], {}, "change nothing"),
    ],
)
def test_a_faulty_exclusion_is_refused_with_its_cause(staff, numbers, options, cause):
    fixing_deals()
    with pytest.raises(InvalidInput, match=cause):
        propose_exclusion(staff, MONDAY, numbers, **{"reason": REASON} | options)


def test_an_exclusion_cannot_be_made_temporary(proposal, staff):
    temporary = bulk_overrides(list(proposal.items.all()), Operation.SET, "yes", REASON, clock.today())
    with pytest.raises(InvalidInput, match="no last day"):
        override(staff, proposal, temporary)


def test_staff_see_each_deals_use_and_why_the_fixing_is_what_it_is(proposal, staff_client):
    pass_proposal(proposal)
    page = staff_client.get(reverse("fixings:day"))
    assert [str(row["use"]) for row in page.context["deals"].page][1::3] == [
        "Excluded by the Committee",
        "Not an open-market deal",
    ]
    why = reverse("explain:run", args=[page.context["windows"][2][1].run_id, "day"])
    assert why in page.content.decode()
    assert "501.43" in staff_client.get(why).content.decode()
