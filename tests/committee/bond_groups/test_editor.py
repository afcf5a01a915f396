from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

from committee.bond_groups import services
from committee.bond_groups.effect import bond_rows, price_effect
from committee.bond_groups.queries import working_draft
from committee.decisions.services import publish
from committee.proposals.drafting import redraft, withdraw
from committee.proposals.editing import Override, override
from committee.proposals.queries import authors
from core import clock
from core.access import SYSTEM, Role
from core.errors import Forbidden, InvalidInput, Refused, Stale
from marketdata.importing.services import import_bytes
from marketdata.instruments.models import Issuer, RiskClass
from tests.accounts import make_account
from tests.bond_groups import issued, price_at, two_groups, value
from tests.files import ingest
from tests.support import approve, pass_proposal, seat_committee
from tests.trading import MONDAY, TUESDAY, deal, flat_curve, reference
from valuation.bond_groups.models import GroupChange
from valuation.bond_groups.queries import membership
from valuation.prices.queries import day_prices, valuation_on


@pytest.fixture
def market(db):
    with clock.travel(clock.at(MONDAY, 18)):
        two_groups()
        yield


def submit(staff, day=TUESDAY):
    return services.submit(staff, effective_from=day, reason="Spreads have converged")


def test_the_price_effect_shown_beforehand_is_the_price_after_the_decision(market, staff):
    value()
    draft = services.move(staff, ["ALFAb2"], "beta-kzt")
    [row] = price_effect(draft, valuation_on())
    assert (row["spread_before"], row["spread_after"]) == pytest.approx((2, 5))
    assert (str(row["price_before"]), str(row["price_after"])) == (price_at(0.02), price_at(0.05))

    proposal = submit(staff)
    assert not working_draft().moves
    assert membership(TUESDAY)["ALFAb2"] == "ALFA-KZT"
    notice = pass_proposal(proposal)
    assert [membership(day)["ALFAb2"] for day in (MONDAY, TUESDAY)] == ["ALFA-KZT", "BETA-KZT"]
    assert GroupChange.objects.latest("pk").decision == notice.decision.number
    value()
    assert Decimal(str(day_prices(MONDAY).at["ALFAb2", "price"])) == row["price_after"]


def test_a_merge_also_shows_the_bonds_whose_price_changes_though_they_do_not_move(market, staff):
    value()
    rows = price_effect(services.merge(staff, "BETA-KZT", "ALFA-KZT"), valuation_on())
    assert {row["instrument"]: str(row["price_after"]) for row in rows}["ALFAb2"] == price_at(0.035)
    assert [row["instrument"] for row in rows if row["reason"]] == ["BETAb1"]


def test_splitting_taking_out_and_undoing(market, staff):
    services.split(staff, ["ALFAb2"], "LONG")
    assert services.move(staff, ["BETAb1"], "").after == {"ALFAb1": "ALFA-KZT", "ALFAb2": "LONG"}
    assert list(services.undo(staff, ["ALFAb2"]).moves) == ["BETAb1"]
    pass_proposal(submit(staff))
    assert "BETAb1" not in membership(TUESDAY)


@pytest.mark.parametrize(
    ("edit", "arguments", "complaint"),
    [
        (services.move, (["GAMAb1"], "ALFA-KZT"), "mixes risk classes"),
        (services.move, (["DOLLAR"], "ALFA-KZT"), "mixes currencies"),
        (services.move, (["GAMAb1"], "a/b"), "cannot be a group's code"),
        (services.move, (["NOPE"], "X"), "not an outstanding bond"),
        (services.move, ([], "X"), "Select at least one"),
        (services.split, (["ALFAb1", "BETAb1"], "X"), "bonds of that one group"),
        (services.split, (["ALFAb1"], "BETA-KZT"), "a code that no group has"),
        (services.split, (["BETAb1"], "X"), "leave at least one"),
        (services.merge, ("ALFA-KZT", "NOPE"), "There is no group"),
    ],
)
def test_an_edit_against_the_rules_is_refused_with_its_cause(market, staff, edit, arguments, complaint):
    issued("DOLLAR", "ALFA", currency="USD")
    with pytest.raises((InvalidInput, Refused), match=complaint):
        edit(staff, *arguments)
    assert not working_draft().moves


def test_an_edit_of_an_older_view_or_by_another_role_is_refused(market, staff, auditor):
    seen = working_draft().version
    services.move(staff, ["GAMAb1"], "NEW", seen=seen)
    with pytest.raises(Stale):
        services.submit(staff, effective_from=TUESDAY, reason="Mine", seen=seen)
    with pytest.raises(Forbidden):
        services.undo(auditor)


def test_the_rules_hold_against_an_override_and_again_at_publication(market, staff):
    services.merge(staff, "BETA-KZT", "ALFA-KZT")
    services.move(staff, ["GAMAb1"], "NEW")
    proposal = submit(staff)
    with pytest.raises(Refused, match="mixes risk classes"):
        override(
            staff, proposal, [Override(proposal.items.get(instrument="GAMAb1").pk, "ALFA-KZT", "Why not")]
        )
    approve(proposal)
    RiskClass.objects.create(issuer=Issuer.objects.get(code="BETA"), risk_class="B", effective_from=MONDAY)
    with pytest.raises(Refused, match="mixes risk classes"):
        publish(seat_committee().secretary, proposal)
    assert membership(TUESDAY)["BETAb1"] == "BETA-KZT"


def test_the_job_groups_the_rest_and_points_out_a_far_spread(market, staff):
    issued("BETAb2", "BETA", coupon=22)
    deal("BETAb2", 100)
    value()
    job = services.request_suggestion(staff)
    draft = working_draft()
    assert {code: move.group for code, move in draft.moves.items()} == {
        "BETAb2": "BETA-KZT",
        "GAMAb1": "GAMA-KZT",
    }
    assert [row["instrument"] for row in bond_rows(draft, valuation_on()) if row["far"]] == [
        "BETAb1",
        "BETAb2",
    ]
    job.refresh_from_db()
    assert job.state == "done"


def test_the_pages_keep_what_was_ticked_when_an_edit_is_refused(market, staff_client):
    assert "after the first end-of-day run" in staff_client.get("/work/groups/").text
    value()
    sent = {"action": "move", "bonds": ["GAMAb1"], "group": "ALFA-KZT", "seen": working_draft().version}
    page = staff_client.post("/work/groups/editor/", sent).text
    assert "mixes risk classes (ALFA: A, GAMA: B)" in page
    assert 'aria-label="GAMAb1" checked' in page
    staff_client.post("/work/groups/editor/", sent | {"bonds": ["ALFAb2"], "group": "BETA-KZT"})
    assert price_at(0.05) in staff_client.get("/work/groups/editor/effect/?effect-format=csv").text
    assert price_at(0.02) in staff_client.get("/work/groups/group/ALFA-KZT/").text
    assert "ALFAb2" in staff_client.get("/work/groups/history/").text


def test_kases_bonds_are_imported_grouped_and_valued(real_data, staff):
    path, day = real_data / "kase_bonds.csv", date(2026, 8, 14)
    with clock.travel(clock.at(day, 18)):
        assert import_bytes(SYSTEM, "bonds", path.name, path.read_bytes()).new == 137
        published = pd.read_csv(path)
        quotes = published.assign(date=published["settlement"], last=published["clean_price"])
        ingest("external-quotes", quotes[["date", "instrument", "last"]].to_csv(index=False))
        reference("official_rate", 500, currency="USD")
        flat_curve(5), flat_curve(3, currency="USD")
        services.request_suggestion(staff)
        pass_proposal(submit(staff, day))
        assert len(set(membership(day).values())) == len(published.groupby(["issuer", "currency"]))
        assert not value(day).failures
    prices = day_prices(day)
    assert (len(prices), set(prices["rule"])) == (137, {"theoretical"})
    assert (prices["price"] - published.set_index("instrument")["clean_price"]).abs().median() < 3


def test_whoever_moved_a_bond_is_an_author_of_that_proposal_and_its_copies_only(market, staff):
    mover = make_account("mover", Role.STAFF)
    services.move(mover, ["ALFAb2"], "beta-kzt")
    first = submit(staff)
    withdraw(staff, first, reason="Too early")
    assert authors(first) == authors(redraft(staff, first)) == {mover.pk, staff.pk}
    services.move(staff, ["ALFAb2"], "beta-kzt")
    assert authors(submit(staff)) == {staff.pk}


def test_an_edit_cannot_make_a_second_group_by_another_case(market, staff):
    services.move(staff, ["ALFAb2"], "beta-kzt")
    proposal = submit(staff)
    moved = proposal.items.get()
    with pytest.raises(InvalidInput, match=f"Did you mean {moved.proposed}"):
        override(staff, proposal, [Override(moved.pk, moved.proposed.swapcase(), "The same group")])
