"""Passwords, throttling, the second factor and single sign-on."""

import base64
import hmac
import json
import re
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.test import Client

from audit.trail.models import Event
from audit.trail.services import action
from audit.trail.wording import sentence
from core.access import COMMAND_LINE, Permission
from core.errors import Forbidden
from core.models import User
from kaserisk_site.accounts.services import change_account
from tests.accounts import PASSWORD


def sign_in(client, name, password=PASSWORD):
    return client.post("/accounts/login/", {"login": name, "password": password})


def is_signed_in(client):
    return client.get("/work/account/").status_code == 200


def test_signing_in_and_out_and_failing_to_are_events(client, staff):
    assert "password is wrong" in sign_in(client, "staff", "guess").text
    sign_in(client, "typed-my-password-here", "")
    sign_in(client, "typed-my-password-here", "guess")
    assert sign_in(client, "staff").url == "/work/"
    client.post("/accounts/logout/")
    assert [sentence(event) for event in Event.objects.all()] == [
        "Signing in as staff from 127.0.0.1 failed.",
        "Signing in as (unknown) from 127.0.0.1 failed.",
        "staff signed in from 127.0.0.1.",
        "staff signed out.",
    ]


def test_after_five_wrong_passwords_even_the_right_one_must_wait(client, staff, auditor):
    for _ in range(5):
        sign_in(client, "staff", "guess")
    assert "Too many attempts" in sign_in(client, "staff").text
    assert not is_signed_in(client)
    assert sign_in(client, "auditor").status_code == 302


def test_failures_count_together_however_the_host_and_the_name_are_spelled(client, staff):
    def attempt(host, name, password):
        return client.post("/accounts/login/", {"login": name, "password": password}, headers={"host": host})

    for port in range(5):
        attempt(f"localhost:{port + 1}", "STAFF" if port % 2 else "staff", "guess")
    assert "Too many attempts" in attempt("LOCALHOST.", "Staff", PASSWORD).text


def test_an_account_that_is_switched_off_cannot_sign_in(client, staff):
    User.objects.update(is_active=False)
    sign_in(client, "staff")
    assert "switched off" in client.get("/accounts/login/").text
    assert not is_signed_in(client)


def test_people_change_their_own_password(client, staff):
    sign_in(client, "staff")
    assert "New password again" in client.get("/accounts/password/").text
    new = "correct-horse-battery"
    client.post("/accounts/password/", {"oldpassword": PASSWORD, "password1": new, "password2": new})
    assert User.objects.get().check_password(new)
    assert Event.objects.last().kind == "account.password_changed"


def code_for(secret, steps_ahead=0):
    """RFC 6238 with SHA-1, 30 seconds and six digits."""
    counter = int(time.time() // 30) + steps_ahead
    digest = hmac.digest(base64.b32decode(secret), counter.to_bytes(8), "sha1")
    start = digest[-1] & 15
    return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06}"


def set_up_authenticator(client):
    again = client.get("/accounts/authenticator/add/").url
    assert "Confirm that it is you" in client.get(again).text
    client.post(again, {"password": PASSWORD})
    secret = re.search(r"<code>(\w+)</code>", client.get("/accounts/authenticator/add/").text)[1]
    page = client.post("/accounts/authenticator/add/", {"code": code_for(secret)}, follow=True).text
    assert len(re.findall(r"\d{8}\n", page)) == 10
    return secret


def test_with_an_authenticator_app_the_password_alone_is_not_enough(transactional_db, client, secretary):
    elsewhere, later = Client(), Client()
    sign_in(elsewhere, "secretary")
    sign_in(client, "secretary")
    secret = set_up_authenticator(client)
    assert is_signed_in(client)
    assert not is_signed_in(elsewhere)
    assert sign_in(later, "secretary").url == "/accounts/code/"
    later.post("/accounts/code/", {"code": "abcdef"})
    assert not is_signed_in(later)
    assert Event.objects.last().kind == "account.sign_in_failed"
    later.post("/accounts/code/", {"code": code_for(secret, steps_ahead=1)})
    assert is_signed_in(later)


def test_publishing_can_be_made_to_need_an_authenticator_app(client, secretary, settings):
    publish = action(Permission.PUBLISH)(lambda actor: "published")
    assert publish(secretary) == "published"
    settings.REQUIRE_TOTP = True
    with pytest.raises(Forbidden, match="authenticator app"):
        publish(secretary)
    sign_in(client, "secretary")
    assert "before you can vote or publish" in client.get("/work/account/").text
    set_up_authenticator(client)
    assert publish(secretary) == "published"
    client.post("/accounts/authenticator/remove/")
    with pytest.raises(Forbidden, match="authenticator app"):
        publish(secretary)


@pytest.fixture
def identity(settings, monkeypatch):
    """An OpenID provider on loopback, which vouches for the claims in the returned dict."""
    claims = {"sub": "42", "email": "Staff@example.org", "email_verified": True}

    class Provider(BaseHTTPRequestHandler):
        def answer(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            endpoints = {
                f"{name}_endpoint": f"{issuer}/{name}" for name in ("authorization", "token", "userinfo")
            }
            bodies = {"/token": {"access_token": "token"}, "/userinfo": claims, "/.well-known/other": {}}
            self.send_response(200)
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(json.dumps(bodies.get(self.path, {"issuer": issuer, **endpoints})).encode())

        do_GET = do_POST = answer  # noqa: N815

    with HTTPServer(("127.0.0.1", 0), Provider) as server:
        issuer = settings.OIDC_ISSUER = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        app = {
            "provider_id": "sso",
            "client_id": "kaserisk",
            "secret": "s",
            "settings": {"server_url": issuer},
        }
        settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [app]}}
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield claims
        server.shutdown()


def single_sign_on(client):
    assert "Use single sign-on" in client.get("/accounts/login/").text
    state = dict(parse_qsl(urlsplit(client.post("/accounts/oidc/sso/login/").url).query))["state"]
    client.get("/accounts/oidc/sso/login/callback/", {"code": "code", "state": state})


def test_single_sign_on_finds_the_account_by_its_verified_address(client, staff, identity):
    single_sign_on(client)
    assert is_signed_in(client)
    assert User.objects.get().check_password(PASSWORD)


def test_an_account_with_no_password_can_still_set_up_an_authenticator_app(client, staff, identity):
    User.objects.update(password="!")
    single_sign_on(client)
    assert "QR code" in client.get("/accounts/authenticator/add/").text


@pytest.mark.parametrize("claims", [{"email": "stranger@example.org"}, {"email_verified": False}])
def test_single_sign_on_creates_no_account_and_trusts_no_unverified_address(client, staff, identity, claims):
    identity.update(claims)
    single_sign_on(client)
    assert "No account here" in client.get("/accounts/login/").text
    assert not is_signed_in(client)
    assert User.objects.count() == 1


def link(client):
    start = "/accounts/oidc/sso/login/?process=connect"
    assert start in client.get("/work/account/").text
    assert "Confirm that it is you" in client.post(start, follow=True).text
    client.post("/accounts/reauthenticate/", {"password": PASSWORD})
    state = dict(parse_qsl(urlsplit(client.post(start).url).query))["state"]
    return client.get(
        "/accounts/oidc/sso/login/callback/", {"code": "code", "state": state}, follow=True
    ).text


def test_with_no_verified_address_people_link_their_own_account(client, staff, auditor, identity):
    del identity["email_verified"]
    later, other = Client(), Client()
    single_sign_on(later)
    assert not is_signed_in(later)
    sign_in(client, "staff")
    assert "now opens this account" in link(client)
    assert Event.objects.get(kind="account.sso_linked").subject == "staff"
    single_sign_on(later)
    assert later.get("/work/account/").context["user"] == staff

    sign_in(other, "auditor")
    assert "linked to another account" in link(other)
    client.post("/work/account/unlink/")
    single_sign_on(fresh := Client())
    assert not is_signed_in(fresh)


def test_linking_needs_an_open_account(client, db, identity):
    assert client.post("/accounts/oidc/sso/login/?process=connect").url == "/accounts/login/"


@pytest.mark.parametrize("linked_before", [False, True])
def test_a_trading_system_cannot_use_single_sign_on(client, staff, identity, linked_before):
    if linked_before:
        single_sign_on(Client())
    change_account(COMMAND_LINE, "staff", roles=["trading_system"])
    single_sign_on(client)
    assert "cannot use single sign-on" in client.get("/accounts/login/").text
    assert not is_signed_in(client)


@pytest.mark.parametrize("step", ["login", "callback"])
@pytest.mark.parametrize("fault", ["down", "not a provider"])
def test_a_provider_that_cannot_be_used_gives_a_message(client, staff, identity, settings, step, fault):
    state = dict(parse_qsl(urlsplit(client.post("/accounts/oidc/sso/login/").url).query))["state"]
    app = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"][0]["settings"]
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        down = f"http://127.0.0.1:{closed.getsockname()[1]}"
        app["server_url"] = down if fault == "down" else f"{settings.OIDC_ISSUER}/.well-known/other"
        if step == "login":
            page = client.post("/accounts/oidc/sso/login/", follow=True)
        else:
            page = client.get(
                "/accounts/oidc/sso/login/callback/", {"code": "c", "state": state}, follow=True
            )
    assert "did not succeed" in page.text
