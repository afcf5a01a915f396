"""Every route, as every role."""

import pytest
from django.urls import get_resolver

from audit.trail.models import Event
from core.access import ACCOUNT_ROLES, Permission, permissions_of, rule_of
from tests.accounts import make_account
from tests.routes import routes
from tests.support import seat_committee


def test_every_route_states_a_rule_and_no_working_page_is_public():
    assert [route.address for route in routes() if route.rule is None] == []
    assert [
        route.address for route in routes() if route.address.startswith("/work/") and not route.rule.read
    ] == []


def test_the_walk_reaches_the_routes_that_it_means_to():
    resolver = get_resolver()
    assert [route for route in routes() if rule_of(resolver.resolve(route.address).func) != route.rule] == []


def account_for(role):
    if role in ("member", "chair"):
        people = seat_committee()
        return people.chair if role == "chair" else people.members[0]
    return make_account("walker", *(each for each in ACCOUNT_ROLES if each == role))


def turned_away(response):
    return response.status_code in (401, 403) or response.get("Location", "").startswith("/accounts/login/?")


@pytest.mark.parametrize(
    "role",
    [
        role if role == "staff" else pytest.param(role, marks=pytest.mark.any_database)
        for role in ("anonymous", "none", "member", "chair", *map(str, ACCOUNT_ROLES))
    ],
)
def test_each_route_admits_exactly_the_roles_that_its_rule_names(client, db, role):
    user = None if role == "anonymous" else account_for(role)
    held = {None, *(permissions_of(user) if user else ())}
    changes_nothing = role in ("anonymous", "none", "auditor", "administrator")
    if user:
        client.force_login(user)
    events, wrong = Event.objects.count(), []
    for route in routes():
        writes = changes_nothing or route.rule.read != route.rule.write
        for method in ("GET", "POST") if writes and "logout" not in route.address else ("GET",):
            response = client.generic(method, route.address)
            allowed = route.rule.needs(method) in held
            narrowed = (
                allowed and response.status_code == 403 and (method == "POST" or route.is_api)
            )  # by a service
            if turned_away(response) == allowed and not narrowed:
                wrong.append((method, route.address, response.status_code))
    assert wrong == []
    if changes_nothing:
        kinds = set(Event.objects.filter(number__gt=events).values_list("kind", flat=True))
        assert kinds <= {"action.refused"}


def test_an_administrator_holds_nothing_but_accounts(administrator):
    assert permissions_of(administrator) == {Permission.SIGNED_IN, Permission.MANAGE_ACCOUNTS}
