"""Who may do what.

Services call `require`. Every view states its rule with `allow`, `public` or `public_cached`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from core.errors import Forbidden
from core.i18n import Labelled, msg
from core.models import User
from core.registry import Registry

if TYPE_CHECKING:
    from django.contrib.auth.models import AnonymousUser
    from django.http import HttpRequest

View = TypeVar("View", bound=Callable[..., Any])


class Role(Labelled):
    STAFF = "staff", msg("Clearing staff")
    MEMBER = "member", msg("Member")
    CHAIR = "chair", msg("Chair")
    SECRETARY = "secretary", msg("Secretary")
    AUDITOR = "auditor", msg("Auditor")
    ADMINISTRATOR = "administrator", msg("Administrator")
    TRADING_SYSTEM = "trading_system", msg("Trading system")


ACCOUNT_ROLES = (Role.STAFF, Role.SECRETARY, Role.AUDITOR, Role.ADMINISTRATOR, Role.TRADING_SYSTEM)
"""Held through the Django group of the same name. Members and chairs hold theirs through a committee seat."""


class Permission(Labelled):
    SIGNED_IN = "signed_in", msg("use one's own account")
    READ = "read", msg("read unpublished data")
    SEE_POSITIONS = "see_positions", msg("see participants' positions and names")
    EDIT_MARKET_DATA = "edit_market_data", msg("import and edit market data")
    RUN_CALCULATIONS = "run_calculations", msg("run calculations")
    EDIT_GROUPS = "edit_groups", msg("edit bond groups")
    SHIFT_BOUNDS = "shift_bounds", msg("shift bounds")
    FEED_QUOTES = "feed_quotes", msg("post quotes and read bounds")
    EXPLORE = "explore", msg("run what-if studies")
    PROPOSE = "propose", msg("draft and edit proposals")
    COMMENT = "comment", msg("comment")
    APPROVE = "approve", msg("approve as the second person")
    VOTE = "vote", msg("vote")
    CLOSE_VOTE = "close_vote", msg("close a vote")
    PUBLISH = "publish", msg("publish a decision")
    KEEP_COMMITTEE = "keep_committee", msg("keep membership and minutes")
    MANAGE_ACCOUNTS = "manage_accounts", msg("manage accounts")


_STAFF = frozenset({Role.STAFF})
HOLDERS: dict[Permission, frozenset[Role]] = {
    Permission.READ: _STAFF | {Role.MEMBER, Role.SECRETARY, Role.AUDITOR},
    Permission.SEE_POSITIONS: _STAFF | {Role.AUDITOR},
    Permission.EDIT_MARKET_DATA: _STAFF,
    Permission.RUN_CALCULATIONS: _STAFF,
    Permission.EDIT_GROUPS: _STAFF,
    Permission.SHIFT_BOUNDS: _STAFF,
    Permission.FEED_QUOTES: _STAFF | {Role.TRADING_SYSTEM},
    Permission.EXPLORE: _STAFF | {Role.MEMBER},
    Permission.PROPOSE: _STAFF | {Role.MEMBER},
    Permission.COMMENT: _STAFF | {Role.MEMBER, Role.SECRETARY},
    Permission.APPROVE: _STAFF | {Role.MEMBER},
    Permission.VOTE: frozenset({Role.MEMBER}),
    Permission.CLOSE_VOTE: frozenset({Role.CHAIR}),
    Permission.PUBLISH: frozenset({Role.CHAIR, Role.SECRETARY}),
    Permission.KEEP_COMMITTEE: frozenset({Role.SECRETARY}),
    Permission.MANAGE_ACCOUNTS: frozenset({Role.ADMINISTRATOR}),
}


@dataclass(frozen=True)
class Automation:
    """An actor that is not a person. It never votes, closes a vote or publishes a decision."""

    username: str
    roles: frozenset[Role]

    def __str__(self) -> str:
        return self.username


# The brackets keep these names apart from every account's: a username cannot hold them.
SYSTEM = Automation("(system)", _STAFF)
COMMAND_LINE = Automation("(command line)", _STAFF | {Role.ADMINISTRATOR})

Actor: TypeAlias = User | Automation

ROLE_SOURCES: Registry[Callable[[User], Iterable[Role]]] = Registry("source of roles")
ROLE_SOURCES.add(
    "groups",
    lambda user: map(Role, user.groups.filter(name__in=ACCOUNT_ROLES).values_list("name", flat=True)),
)


def roles_of(actor: Actor | AnonymousUser) -> frozenset[Role]:
    """The roles held at this moment. Each call asks the database."""
    if isinstance(actor, Automation):
        return actor.roles
    if not isinstance(actor, User) or not actor.is_active:
        return frozenset()
    return frozenset(role for source in ROLE_SOURCES.values() for role in source(actor))


def permissions_of(actor: Actor | AnonymousUser) -> frozenset[Permission]:
    """Everything that the actor's roles allow."""
    if not isinstance(actor, Automation) and not actor.is_active:
        return frozenset()
    roles = roles_of(actor)
    held = {each for each, holders in HOLDERS.items() if roles & holders}
    if isinstance(actor, User) and actor.scopes is not None:
        held = {each for each in held if each in actor.scopes}
    return frozenset({Permission.SIGNED_IN, *held})


def may(actor: Actor | AnonymousUser, permission: Permission) -> bool:
    return permission in permissions_of(actor)


def forbidden(permission: Permission) -> Forbidden:
    """The error for someone who lacks `permission`."""
    return Forbidden(msg("Your roles do not allow this: %(action)s.", action=permission.label))


def require(actor: Actor | AnonymousUser, permission: Permission) -> None:
    if not may(actor, permission):
        raise forbidden(permission)


def user_of(actor: Actor) -> User | None:
    """The account to put in a foreign key; None for an automation."""
    return actor if isinstance(actor, User) else None


def actor_of(request: HttpRequest) -> User:
    """The signed-in person, in a view whose rule is not `public`."""
    if not isinstance(request.user, User):
        raise forbidden(Permission.SIGNED_IN)
    return request.user


def request_permissions(request: HttpRequest) -> frozenset[Permission]:
    """`permissions_of` the visitor, asked once a request. For showing pages; services ask afresh."""
    if "_permissions" not in request.__dict__:
        request.__dict__["_permissions"] = permissions_of(request.user)
    return request.__dict__["_permissions"]


@dataclass(frozen=True)
class Rule:
    """What a route asks of its visitor, to read and to write. None lets anyone in."""

    read: Permission | None
    write: Permission | None
    cached: bool = False
    """Every visitor gets the same answer, which the public cache keeps until the published data changes."""

    def needs(self, method: str | None) -> Permission | None:
        return self.read if method in ("GET", "HEAD", "OPTIONS") else self.write


def _stating(rule: Rule) -> Callable[[View], View]:
    def state(view: View) -> View:
        view.access_rule = rule  # type: ignore[attr-defined]
        return view

    return state


def allow(permission: Permission, *, write: Permission | None = None) -> Callable[[View], View]:
    """State the rule of a view, or of an API view class. `write` is for POST and the like, if it differs."""
    return _stating(Rule(permission, write or permission))


def public(view: View) -> View:
    """State that anyone may use a view, signed in or not. Its answers are never cached."""
    return _stating(Rule(None, None))(view)


def public_cached(view: View) -> View:
    """State that a view shows published data to anyone. It is cached, and never learns who is signed in."""
    return _stating(Rule(None, None, cached=True))(view)


def rule_of(view: object) -> Rule | None:
    """The rule that a view or its class states. A view with none is closed to everyone."""
    holders = (view, getattr(view, "cls", None), getattr(view, "view_class", None))
    return next((holder.access_rule for holder in holders if holder and hasattr(holder, "access_rule")), None)
