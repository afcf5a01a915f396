"""Accounts and who may change them."""

import io

import pytest
from allauth.mfa.models import Authenticator
from django.core.management import call_command

from audit.trail.models import Event
from core.access import Role, roles_of
from core.errors import Forbidden, InvalidInput
from core.models import User
from kaserisk_site.accounts.services import change_account, create_account, remove_second_factor, set_password

STRONG = "correct-horse-battery"


def test_an_administrator_creates_an_account_and_changes_its_roles_on_record(client, administrator):
    client.force_login(administrator)
    client.post("/work/accounts/new/", {"username": "clerk", "password": STRONG, "roles": ["staff"]})
    clerk = User.objects.get(username="clerk")
    assert clerk.check_password(STRONG)
    client.post(f"/work/accounts/{clerk.pk}/", {"roles": ["auditor"], "is_active": "on", "reason": "Moved."})
    assert roles_of(clerk) == {Role.AUDITOR}
    event = Event.objects.last()
    assert (event.before["roles"], event.after["roles"], event.reason) == (["staff"], ["auditor"], "Moved.")
    assert "Auditor" in client.get("/work/accounts/?q=clerk").text
    assert STRONG not in str(list(Event.objects.values()))


@pytest.mark.parametrize(
    "change", [{"roles": ["administrator", "staff"]}, {"roles": []}, {"is_active": False}]
)
def test_nobody_changes_their_own_roles(administrator, change):
    with pytest.raises(Forbidden, match="your own roles"):
        change_account(administrator, "administrator", **change)
    assert roles_of(User.objects.get()) == {Role.ADMINISTRATOR}
    assert Event.objects.get().kind == "action.refused"


def test_only_an_administrator_keeps_accounts(staff):
    with pytest.raises(Forbidden):
        create_account(staff, "friend", roles=["staff"])


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("Administrator", {}, "is taken"),
        ("(system)", {}, "valid username"),
        ("clerk", {"password": "short"}, "too short"),
        ("clerk", {"roles": ["member"]}, "from a seat"),
        ("clerk", {"roles": ["king"]}, "“king” is not a role"),
        ("clerk", {"email": "Administrator@example.org"}, "Another account"),
    ],
)
def test_a_wrong_account_is_refused_whole(administrator, name, values, cause):
    with pytest.raises(InvalidInput, match=cause):
        create_account(administrator, name, **values)
    assert User.objects.count() == 1


def test_a_new_password_or_switching_off_ends_the_accounts_sessions(client, administrator, staff):
    client.force_login(staff)
    set_password(administrator, "staff", STRONG)
    assert client.get("/work/account/").status_code == 302
    client.force_login(User.objects.get(username="staff"))
    change_account(administrator, "staff", is_active=False)
    assert client.get("/work/account/").status_code == 302


def test_a_second_factor_is_removed_only_at_the_server(administrator, staff):
    Authenticator.objects.create(user=staff, type="totp", data={})
    with pytest.raises(Forbidden, match="command line"):
        remove_second_factor(administrator, "staff")
    call_command("account", "staff", "--remove-authenticator")
    assert not Authenticator.objects.exists()


def test_the_command_prints_a_generated_password_once(db, capsys, monkeypatch):
    call_command("account", "first", "--role", "administrator")
    assert User.objects.get().check_password(capsys.readouterr().out.split()[-1])
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{STRONG}\n"))
    call_command("account", "first", "--password-stdin", "--email", "first@example.org")
    assert "Password" not in capsys.readouterr().out
    assert User.objects.get(email="first@example.org").check_password(STRONG)
    assert roles_of(User.objects.get()) == {Role.ADMINISTRATOR}


@pytest.mark.parametrize("address", ["/admin/", "/accounts/signup/", "/accounts/oidc/sso/login/"])
def test_there_is_no_other_way_in(client, db, address):
    assert client.get(address).status_code == 404
