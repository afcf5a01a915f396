import re
from datetime import timedelta

import pytest
from allauth.mfa.models import Authenticator
from django.test import Client

from audit.trail.models import Event
from committee.voting.services import open_vote
from core import clock
from core.access import Role
from core.errors import Forbidden, InvalidInput
from kaserisk_site.tokens.models import Token
from kaserisk_site.tokens.services import grantable, make_token
from tests.accounts import make_account
from tests.api_client import Caller

ISSUER = {"code": "ACME"}


def test_a_token_is_shown_once_works_and_is_kept_only_as_a_digest(staff_client):
    page = staff_client.post("/work/tokens/new/", {"name": "Reports", "scopes": ["read"]})
    secret = re.search(r"kaserisk_[\w-]{43}", page.text)[0]
    assert page["Cache-Control"] == "private, no-store"
    me = Client().get("/api/v1/me/", headers={"Authorization": f"Bearer {secret}"}).json()
    assert me == {"username": "staff", "roles": ["staff"], "permissions": ["read", "signed_in"]}
    assert Event.objects.get(kind="token.made").after["scopes"] == ["read"]
    kept = [staff_client.get("/work/tokens/").text, *Token.objects.values(), *Event.objects.values()]
    assert secret[9:] not in str(kept)


def test_without_a_valid_token_the_answer_is_401(public):
    assert public.get("jobs/", 401)["code"] == "not_authenticated"
    assert public.response["WWW-Authenticate"] == "Bearer"
    assert public.get("jobs/", 401, {"Authorization": "Bearer guess"})["code"] == "authentication_failed"


def test_a_token_does_only_what_its_scopes_name_and_a_refusal_is_recorded(staff):
    reader, editor = Caller(staff, "read"), Caller(staff, "edit_market_data")
    assert "edit_market_data" in reader.post("issuers/", 403, **ISSUER)["detail"]
    refusal = Event.objects.last()
    assert (refusal.kind, refusal.actor, refusal.subject) == (
        "action.refused",
        "staff",
        "POST /api/v1/issuers/",
    )
    editor.post("issuers/", 201, **ISSUER)
    editor.get("issuers/", 403)
    assert [row["code"] for row in reader.rows("issuers/")] == ["ACME"]


def test_scopes_also_narrow_what_only_the_service_checks(staff, review, people):
    reader, address = Caller(staff, "read", "comment"), f"proposals/{review.pk}"
    reader.post(f"{address}/open/", 403, seen=reader.seen(review.pk))
    reader.post(f"{address}/withdraw/", 403, reason="No.")
    assert Caller(staff, "read", "propose").post(f"{address}/withdraw/", reason="No.")["state"] == "withdrawn"


def test_a_token_never_holds_more_than_its_account(staff, api):
    with pytest.raises(Forbidden, match="vote"):
        make_token(staff, staff, name="x", scopes=["read", "vote"])
    staff.groups.clear()
    assert "roles do not allow" in api.get("jobs/", 403)["detail"]
    staff.is_active = False
    staff.save()
    api.get("me/", 401)


def test_a_token_works_through_its_last_day(staff):
    today = clock.today()
    caller = Caller(staff, last_day=today)
    with clock.travel(clock.at(today, 23, 59)):
        caller.get("me/")
    with clock.travel(clock.at(today + timedelta(1))):
        caller.get("me/", 401)
    with pytest.raises(InvalidInput, match="passed"):
        Caller(staff, last_day=today - timedelta(1))


@pytest.mark.parametrize(("who", "revoked"), [("staff", True), ("administrator", True), ("auditor", False)])
def test_the_owner_or_an_administrator_revokes_a_token(client, api, request, who, revoked):
    client.force_login(request.getfixturevalue(who))
    assert ("Revoke" in client.get("/work/tokens/").text) == revoked
    client.post(f"/work/tokens/{Token.objects.get().pk}/revoke/")
    api.get("me/", 401 if revoked else 200)
    assert Event.objects.filter(kind="token.revoked", actor=who).exists() == revoked


def test_an_administrator_makes_tokens_for_the_trading_system_but_for_no_person(client, administrator, staff):
    system = make_account("trading", Role.TRADING_SYSTEM, Role.STAFF)
    client.force_login(administrator)
    assert (
        "kaserisk_"
        in client.post(f"/work/tokens/new/{system.pk}/", {"name": "Feed", "scopes": "feed_quotes"}).text
    )
    for actor, user, scope in [
        (administrator, system, "read"),
        (administrator, staff, "feed_quotes"),
        (staff, system, "feed_quotes"),
    ]:
        with pytest.raises(Forbidden):
            make_token(actor, user, name="x", scopes=[scope])
    with pytest.raises(InvalidInput):
        make_token(administrator, staff, name="x", scopes=[])


def test_where_a_second_factor_is_required_a_token_cannot_vote_but_a_session_can(
    client, settings, review, people
):
    open_vote(people.secretary, review)
    chair, address = Caller(people.chair), f"proposals/{review.pk}"
    Authenticator.objects.create(user=people.chair, type="totp", data={})
    settings.REQUIRE_TOTP, seen = True, chair.seen(review.pk)
    for step, body in {
        "votes": {"choice": "for", "seen": seen},
        "close": {"seen": seen},
        "publish": {},
    }.items():
        assert "a token cannot" in chair.post(f"{address}/{step}/", 403, **body)["detail"]
    assert not {"vote", "close_vote", "publish"} & set(grantable(people.chair, people.chair))
    client.force_login(people.chair)
    assert (
        client.post(
            f"/api/v1/{address}/votes/", {"choice": "for", "seen": seen}, "application/json"
        ).status_code
        == 201
    )


def test_a_session_needs_its_csrf_token_to_write(staff):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(staff)
    assert browser.get("/api/v1/issuers/").status_code == 200
    assert browser.post("/api/v1/issuers/", ISSUER, "application/json").status_code == 403


def test_a_token_opens_no_page(api):
    assert api.client.get("/work/tokens/new/").status_code == 302
