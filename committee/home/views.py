from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from audit.trail.models import Event
from audit.trail.services import ACTION_REFUSED, head
from committee.decisions.queries import decisions
from committee.home import queries
from committee.home.checklist import checklists
from committee.home.services import record_methodology_review
from committee.home.waiting import tasks_of
from committee.proposals.models import OPEN, Proposal, State
from committee.proposals.tables import state_badge
from committee.readiness.queries import is_ready, readiness
from committee.reviews.queries import is_adopted
from committee.voting.queries import standing
from core import clock
from core.access import Permission, Role, actor_of, allow, request_permissions, roles_of
from core.display import show
from core.forms import DayField, ReasonField, form_page
from core.panels import panels
from riskparams.catalogue import Market
from riskparams.daily.first_days import is_live
from riskparams.formulas.deadlines import next_deadline
from riskparams.register.tables import stored_value, subject_of

LISTED = 5
_REGISTER, _OVERRIDES = (_("Register"), "register:in_force"), (_("Overrides"), "overrides:report")
SHORTCUTS = {
    Role.STAFF: [(_("Import a file"), "imports:new"), (_("New proposal"), "proposals:new")],
    Role.MEMBER: [(_("What-if"), "studies:what_if"), (_("New proposal"), "proposals:new")],
    Role.SECRETARY: [(_("Members"), "members:list"), (_("Decisions"), "decisions:list")],
    Role.AUDITOR: [(_("Audit trail"), "trail:events"), _REGISTER, _OVERRIDES],
    Role.ADMINISTRATOR: [(_("Accounts"), "accounts:accounts")],
    Role.TRADING_SYSTEM: [(_("API tokens"), "tokens:list")],
}


class MethodologyForm(forms.Form):
    day = DayField(label=_("Day of the latest review"))
    reason = ReasonField(label=_("Grounds"))


@allow(Permission.SIGNED_IN)
def home(request: HttpRequest) -> HttpResponse:
    user, held, today = actor_of(request), request_permissions(request), clock.today()
    roles = sorted(roles_of(user), key=list(Role).index)
    page: dict[str, Any] = {
        "title": _("Home"),
        "today": today,
        "roles": roles,
        "held": held,
        "shortcuts": {route: label for role in roles for label, route in SHORTCUTS.get(role, ())},
        "tasks": tasks_of(user, held),
    }
    if Permission.READ in held:
        page |= _committee()
    if held & {Permission.RUN_CALCULATIONS, Permission.KEEP_COMMITTEE} and not is_ready():
        page["readiness"] = readiness()
    if Permission.RUN_CALCULATIONS in held and any(map(is_live, Market)):
        page["checklists"] = checklists()
    if Role.AUDITOR in roles:
        refusals = Event.objects.filter(kind=ACTION_REFUSED.name).order_by("-number")
        page |= {"head": head(), "refusals": refusals[:LISTED]}
    if held & {Permission.READ, Permission.MANAGE_ACCOUNTS}:
        page["panels"] = panels("home", request)
    return render(request, "committee/home/home.html", page)


def _committee() -> dict[str, Any]:
    today = clock.today()
    proposals, expiring = Proposal.objects.filter(state__in=OPEN).order_by("-pk"), queries.expiring(today)
    return {
        "adopted": is_adopted(),
        "deadline": next_deadline(today),
        "days_left": (next_deadline(today) - today).days,
        "methodology_due": queries.methodology_due(),
        "open_count": proposals.count(),
        "open": [
            (each, state_badge(each), standing(each) if each.state == State.IN_VOTE else None)
            for each in proposals[:LISTED]
        ],
        "expiring_count": expiring.count(),
        "expiring": [
            (each, subject_of(each.key), stored_value(each, each.value)) for each in expiring[:LISTED]
        ],
        "decisions": [(each, state_badge(each.proposal)) for each in decisions()[:LISTED]],
    }


@allow(Permission.KEEP_COMMITTEE)
def methodology_review(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        MethodologyForm,
        lambda values: record_methodology_review(actor_of(request), **values),
        title=_("Review of the methodology"),
        intro=_("The three years (RM 54) now run from %(day)s.")
        % {"day": show(queries.methodology_reviewed())},
        back=reverse("home"),
    )
