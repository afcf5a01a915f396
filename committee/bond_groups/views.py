"""Bond groups as they are on any day, the editor, and the page that sends a draft to the Committee."""

from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from committee.bond_groups import services, tables
from committee.bond_groups.effect import bond_rows, group_rows, price_effect
from committee.bond_groups.kinds import BOND_GROUPS
from committee.bond_groups.queries import Grouping, grouping_on, working_draft
from committee.proposals.models import OPEN, Proposal
from core import clock
from core.access import Permission, actor_of, allow, request_permissions
from core.errors import InvalidInput, KaseriskError
from core.forms import DayField, ReasonField, day_from, form_page
from core.i18n import msg
from marketdata.calendar.queries import trading_calendar
from valuation.bond_groups.models import GroupChange
from valuation.bond_groups.queries import group_codes
from valuation.formulas.settlement import GROUP_SUBJECT
from valuation.prices.queries import valuation_on


class SubmitForm(forms.Form):
    effective_from = DayField(label=_("Effective from"))
    reason = ReasonField()
    seen = forms.CharField(widget=forms.HiddenInput)


@allow(Permission.READ)
def groups(request: HttpRequest) -> HttpResponse:
    page = _overview(grouping_on(day_from(request) or clock.today()))
    page |= {
        "table": tables.GROUPS.bind(request, page["groups"]),
        "chart": tables.spread_chart(page["bonds"]),
    }
    return render(request, "committee/bond_groups/groups.html", page)


@allow(Permission.READ)
def group(request: HttpRequest, code: str) -> HttpResponse:
    if code not in group_codes():
        raise Http404
    grouping = grouping_on(day_from(request) or clock.today())
    run = valuation_on(grouping.day)
    rows = bond_rows(grouping, run)
    bonds = [row for row in rows if row["group"] == code]
    changes = _changes().filter(instrument__in=GroupChange.objects.filter(group=code).values("instrument"))
    explained = run and run.group_spreads.filter(group=code).exists()
    page = {
        "title": code,
        "day": grouping.day,
        "run": run,
        "group": next((row for row in group_rows(grouping, rows) if row["group"] == code), None),
        "why": reverse("explain:run", args=[run.pk, GROUP_SUBJECT + code]) if run and explained else None,
        "chart": tables.spread_chart(bonds),
        "table": replace(tables.BONDS, search=()).bind(request, bonds),
        "changes": replace(tables.CHANGES, search=(), filters=()).bind(request, changes),
    }
    return render(request, "committee/bond_groups/group.html", page)


@allow(Permission.READ)
def history(request: HttpRequest) -> HttpResponse:
    page = {"title": _("Bond groups"), "table": tables.CHANGES.bind(request, _changes())}
    return render(request, "committee/bond_groups/history.html", page)


@allow(Permission.READ, write=Permission.EDIT_GROUPS)
def editor(request: HttpRequest) -> HttpResponse:
    """A refused edit shows the page again with its message, and with what was ticked and typed."""
    if request.method == "POST":
        try:
            edited = _edit(request)
        except KaseriskError as error:
            messages.error(request, str(error))
        else:
            done = _("The draft is saved. Bonds that it moves: %(count)s.") % {"count": len(edited.moves)}
            messages.success(request, done)
            return redirect(request.get_full_path())
    draft = working_draft()
    page = _overview(draft)
    ticked = set(request.POST.getlist("bonds"))
    rows = [row | {"ticked": row["instrument"] in ticked} for row in page["bonds"]]
    editable = Permission.EDIT_GROUPS in request_permissions(request)
    table = tables.editor_table(set(draft.after.values()), editable=editable).bind(request, rows)
    page |= {"draft": draft, "table": table, "chart": tables.spread_chart(table.rows), "typed": request.POST}
    return render(request, "committee/bond_groups/editor.html", page)


@allow(Permission.EDIT_GROUPS)
@require_POST
def suggest(request: HttpRequest) -> HttpResponse:
    return redirect(services.request_suggestion(actor_of(request)))


@allow(Permission.READ, write=Permission.EDIT_GROUPS)
def submit(request: HttpRequest) -> HttpResponse:
    draft, run = working_draft(), valuation_on()
    return form_page(
        request,
        SubmitForm,
        lambda values: services.submit(actor_of(request), **values),
        title=_("Effect of the draft on prices"),
        submit=_("Create the proposal"),
        back=reverse("bond_groups:editor"),
        initial={
            "effective_from": max(draft.day, trading_calendar().next(clock.today())),
            "seen": draft.version,
        },
        template="committee/bond_groups/submit.html",
        context={"draft": draft, "run": run, "effect": tables.EFFECT.bind(request, price_effect(draft, run))},
    )


def _edit(request: HttpRequest) -> Grouping:
    actor, sent = actor_of(request), request.POST
    bonds, code, seen = sent.getlist("bonds"), sent.get("group", ""), sent.get("seen", "")
    match sent.get("action"):
        case "move" if code.strip():
            return services.move(actor, bonds, code, seen=seen)
        case "split":
            return services.split(actor, bonds, code, seen=seen)
        case "ungroup":
            return services.move(actor, bonds, "", seen=seen)
        case "merge":
            return services.merge(actor, sent.get("source", ""), sent.get("target", ""), seen=seen)
        case "undo":
            return services.undo(actor, bonds, seen=seen)
        case "discard":
            return services.undo(actor, seen=seen)
    raise InvalidInput(msg("Give the code of the group to move the bonds to."))


def _overview(grouping: Grouping) -> dict[str, Any]:
    run = valuation_on(grouping.day)
    bonds = bond_rows(grouping, run)
    return {
        "title": _("Bond groups"),
        "day": grouping.day,
        "run": run,
        "bonds": bonds,
        "groups": group_rows(grouping, bonds),
        "far": sum(row["far"] for row in bonds),
        "ungrouped": sum(row["needs_group"] for row in bonds),
        "proposals": Proposal.objects.filter(kind=BOND_GROUPS.name, state__in=OPEN),
    }


def _changes() -> Any:
    return GroupChange.objects.select_related("instrument").order_by("-effective_from", "-pk")
